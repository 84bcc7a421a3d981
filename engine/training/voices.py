"""Speech synthesisers, each as a function from a random generator to speech and its phonemes."""

import io
import json
import re
import subprocess
import tempfile
from collections.abc import Callable
from difflib import SequenceMatcher
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
import soundfile
from huggingface_hub import hf_hub_download

from saywhat.engine.audio.signal import resample
from saywhat.engine.training import prompts
from saywhat.knowledge.sounds import dictionary, phonemes

Speech = tuple[np.ndarray, list[str]]
Voice = Callable[[np.random.Generator], Speech]

KOKORO = "onnx-community/Kokoro-82M-v1.0-ONNX"
PIPER_VOICES = ("en_US-ljspeech-medium", "en_US-john-medium")
_IPA_PAIRS = (
    "aɪ=AY aʊ=AW eɪ=EY oʊ=OW ɔɪ=OY tʃ=CH dʒ=JH ɚɹ=ER ɜɹ=ER n̩=AH+N ɑ=AA a=AA æ=AE ʌ=AH ə=AH ɐ=AH ɔ=AO o=AO b=B d=D "
    "ð=DH ɛ=EH e=EY ɚ=ER ɜ=ER f=F ɡ=G h=HH ɪ=IH ᵻ=IH i=IY k=K x=K l=L ɬ=L m=M n=N ŋ=NG p=P ɹ=R r=R s=S ʃ=SH t=T ɾ=T "
    "ʔ=T θ=TH ʊ=UH u=UW v=V w=W j=Y z=Z ʒ=ZH"
)
_ARPABET = dict(pair.split("=") for pair in _IPA_PAIRS.split())
_JAPANESE_IPA = {
    **{"u": "ɯ", ":": "ː", "nn": "ɴ", "q": "ʔ", "g": "ɡ", "sh": "ɕ", "j": "ʥ", "ts": "ʦ", "ch": "ʨ", "f": "ɸ"},
    **{"y": "j", "r": "ɾ", "w": "β"},
}


@cache
def _espeak() -> Any:
    from piper.phonemize_espeak import EspeakPhonemizer

    return EspeakPhonemizer()


def ipa(text: str, accent: str) -> str:
    return " ".join("".join(sentence) for sentence in _espeak().phonemize(accent, text))


@cache
def _word_label(word: str) -> list[str]:
    """The dictionary's pronunciation where the synthesiser nearly agrees with it, else what the synthesiser says."""
    symbols = re.findall("|".join(_ARPABET), re.sub("[ˈˌː]", "", ipa(word, "en-us")))
    said = [name for symbol in symbols for name in _ARPABET[symbol].split("+")]
    listed = [phonemes.decode(variant) for variant in dictionary.look_up(word)]
    if len(word) <= 3 and listed:
        return listed[0]
    nearest = max(listed, key=lambda names: SequenceMatcher(None, names, said).ratio(), default=said)
    return nearest if SequenceMatcher(None, nearest, said).ratio() >= 0.85 else said


def english_label(text: str) -> list[str]:
    """American phonemes whatever the accent, so that the model learns to hear other accents as the dictionary's."""
    return [name for word in re.findall(r"[a-z']+", text) for name in _word_label(word)]


def japanese_label(text: str) -> list[str]:
    import pyopenjtalk

    names: list[str] = []
    for name in pyopenjtalk.g2p(text).split():
        name = {"N": "nn", "cl": "q", "v": "b"}.get(name, name.lower())
        if name in "aiueo" and names[-1:] == [name]:
            name = ":"
        if name != "pau":
            names += [name] if name in phonemes.JAPANESE else list(name)
    return names


def flite(rng: np.random.Generator) -> Speech:
    voice = rng.choice(["awb", "rms", "slt", "kal16"], p=[0.3, 0.3, 0.3, 0.1])
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/speech.wav"
        command = ["flite", "-voice", voice, "--setf", f"duration_stretch={rng.uniform(0.8, 1.2)}", "-ps"]
        said = subprocess.check_output([*command, "-t", prompts.english(rng), "-o", path], text=True)
        samples = resample(*soundfile.read(path, dtype="float32"))
    return samples, [{"ax": "AH", "axr": "ER"}.get(name, name.upper()) for name in said.split() if name != "pau"]


def espeak(rng: np.random.Generator) -> Speech:
    text = prompts.english(rng)
    voice = f"{rng.choice(['en-us', 'en-gb', 'en-gb-x-rp'])}+{rng.choice(['m1', 'm3', 'm7', 'f2', 'f4', 'klatt'])}"
    command = ["espeak-ng", "-v", voice, "-s", str(rng.integers(140, 200)), "--stdout", text]
    samples = resample(*soundfile.read(io.BytesIO(subprocess.check_output(command)), dtype="float32"))
    return samples, english_label(text)


def _session(path: str) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(path, options)


@cache
def piper_voice(name: str) -> Any:
    from piper import PiperConfig, PiperVoice

    path = f"en/{name.replace('-', '/')}/{name}.onnx"
    config = json.loads(Path(hf_hub_download("rhasspy/piper-voices", f"{path}.json")).read_text(encoding="utf-8"))
    return PiperVoice(_session(hf_hub_download("rhasspy/piper-voices", path)), PiperConfig.from_dict(config))


def piper(rng: np.random.Generator) -> Speech:
    from piper import SynthesisConfig

    text, voice = prompts.english(rng), piper_voice(str(rng.choice(PIPER_VOICES)))
    ids = voice.phonemes_to_ids(list(ipa(text, "en" if rng.random() < 0.35 else "en-us")))
    samples = voice.phoneme_ids_to_audio(ids, SynthesisConfig(length_scale=rng.uniform(0.8, 1.15)))
    return resample(samples, voice.config.sample_rate), english_label(text)


def open_jtalk(rng: np.random.Generator) -> Speech:
    import pyopenjtalk

    text = prompts.japanese(rng)
    samples, rate = pyopenjtalk.tts(text, speed=rng.uniform(0.7, 1.2), half_tone=rng.uniform(-12, 2))
    return resample((samples / 32768).astype(np.float32), rate), japanese_label(text)


class Kokoro:
    """Kokoro's voices and blends of them. `folder` holds the style vectors, `voices/` in the kokoro-js package."""

    def __init__(self, folder: Path) -> None:
        self.model = _session(hf_hub_download(KOKORO, "onnx/model.onnx"))
        tokenizer = Path(hf_hub_download(KOKORO, "tokenizer.json")).read_text(encoding="utf-8")
        self.symbols = json.loads(tokenizer)["model"]["vocab"]
        self.styles = {path.stem: np.fromfile(path, "f4").reshape(-1, 1, 256) for path in sorted(folder.glob("*.bin"))}

    def say(self, sounds: str, style: np.ndarray, speed: float) -> np.ndarray:
        ids = [0, *(self.symbols[symbol] for symbol in sounds if symbol in self.symbols), 0]
        inputs = {"input_ids": np.array([ids]), "style": style[len(ids)], "speed": np.array([speed], "f4")}
        return resample(self.model.run(None, inputs)[0].ravel(), 24_000)

    def _blend(self, rng: np.random.Generator, initials: str) -> np.ndarray:
        main = rng.choice([name for name in self.styles if name[0] in initials])
        share = rng.choice([0, rng.uniform(0, 0.5)])
        return ((1 - share) * self.styles[main] + share * self.styles[rng.choice(list(self.styles))]).astype("f4")

    def english(self, rng: np.random.Generator) -> Speech:
        text = prompts.english(rng)
        initials, accent = [("a", "en-us"), ("b", "en"), ("efhip", "en-us")][rng.choice(3, p=[0.55, 0.35, 0.1])]
        sounds = ipa(text, accent)
        for written, symbol in zip(("aɪ", "aʊ", "eɪ", "oʊ", "əʊ", "ɔɪ", "tʃ", "dʒ"), "IWAOQYʧʤ"):
            sounds = sounds.replace(written, symbol)
        return self.say(sounds, self._blend(rng, initials), rng.uniform(0.95, 1.3)), english_label(text)

    def say_japanese(self, names: list[str], style: np.ndarray, speed: float) -> np.ndarray:
        sounds = "".join(_JAPANESE_IPA.get(name, name) for name in names)
        sounds = re.sub("(?<=[kɡbpmɾ])j", "ʲ", re.sub("(?<=[kɡbpmɾ])i", "ʲi", sounds))
        for plain, palatal in (("nj", "ɲ"), ("ni", "ɲi"), ("hj", "ç"), ("hi", "çi"), ("sɯ", "sɨ"), ("ʦɯ", "ʦɨ")):
            sounds = sounds.replace(plain, palatal)
        return self.say(sounds + ".", style, speed)

    def japanese(self, rng: np.random.Generator) -> Speech:
        names = japanese_label(prompts.japanese(rng))
        style = self._blend(rng, "j" if rng.random() < 0.75 else "eip")
        return self.say_japanese(names, style, rng.uniform(0.85, 1.2)), names
