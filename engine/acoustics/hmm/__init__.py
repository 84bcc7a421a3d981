"""The acoustic model that ships in the wheel: phoneme HMMs on LPC-cepstra, composed with a model of the noise."""
