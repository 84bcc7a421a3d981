def rescore(readings): pass
def splits(evidence): return []
def edges(evidence, start, end): return start, end
