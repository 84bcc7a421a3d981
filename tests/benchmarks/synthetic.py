"""Sets of synthetic speech in several voices. The even cases of each are for tuning, and the odd ones are set aside."""

import csv
import random

from measuring import RESERVED_VOICE

from saywhat.engine.training.hearing import say

VOICES = (RESERVED_VOICE, "en_US-ljspeech-medium", "en_US-john-medium", "rms", RESERVED_VOICE, "slt", "awb")
"""Piper's and flite's. The reserved one, which alone is new to the model, counts twice."""
INQUIRIES = (
    "What is the phone number of {} in {}?",
    "Um, I'd like the phone number for {} in {}, please.",
    "Could you tell me the phone number of {}, in {}?",
    "Phone number of {} in {}.",
    "Give me the phone number for {} in {}.",
)
RHYMES = {
    "call {}": """Harry Barry, Mary Gary, Jane Shane, Mike Ike, Bill Phil, Tim Kim, Ron Don, Jenny Penny, Ted Fred,
        Molly Polly, Ben Ken, Nick Rick, Sam Pam, Jill Will, Dan Stan, Terry Jerry, Kate Nate, Bob Rob, Joe Moe,
        Lily Billy, Matt Pat, Jack Zack, Mark Clark, Sandy Mandy, Jean Dean, Paul Saul, Donna Dana, Tom Todd,
        Ray Jay, Carl Carol, Ellen Helen, Jim Jen, Holly Dolly, Neil Nell, Ross Russ, Jake Blake, Larry Carrie,
        Tony Toby, Eddie Teddy, Dale Gail""",
    "turn on the {}": """fan van, lamp ramp, light kite, heater meter, clock lock, pump dump, stove stone, bell cell,
        phone drone, tap tab, fridge bridge, mixer fixer, dryer fryer, shower tower, grill drill, screen stream,
        cooler ruler, kettle metal, toaster poster, heat seat, horn corn, hose rose, printer sprinter, speaker beaker,
        timer primer, boiler broiler, map app, sign line, game gate, fire wire""",
    "add {} to the list": """rice ice, peas cheese, beans jeans, ham jam, pears bears, bread thread, tea tape,
        soap soup, milk silk, honey money, cake steak, salt malt, wine twine, beer gear, corn cord, lime thyme,
        nuts nets, peach bleach, mustard custard, butter batter, chips clips, eggs pegs, meat wheat, fish dish,
        oil foil, coffee toffee, berries cherries, pork cork, mints mince, rolls bowls, dates plates, pies ties,
        cream cress, beef leaf, yams clams, figs wigs, oats coats, kale ale, pens pans, glue stew""",
}
"""In each pair the first word is in the grammar and the second is not."""


def inquiries(subscribers, half, count=500):
    _, *rows = csv.reader(subscribers.read_text(encoding="utf-8").splitlines())
    for number, (name, city, _) in list(enumerate(random.Random(1).sample(rows, count)))[half::2]:
        text, voice = INQUIRIES[number % len(INQUIRIES)].format(name, city), VOICES[number % len(VOICES)]
        phones = [[row[2]] for row in rows if row[0] == name and row[1] == city]
        yield say(text, voice), {"text": text, "voice": voice, "rows": phones}


def rhymes(half):
    """For each pair, in two voices: the sentence with a slot, the two words, and speech with each."""
    pairs = [(frame, *pair.split()) for frame, listed in RHYMES.items() for pair in listed.split(",")]
    for number, (frame, *words) in list(enumerate(pairs))[half::2]:
        for voice in (VOICES[number % len(VOICES)], VOICES[(number + 2) % len(VOICES)]):
            speech = [say(f"{frame.format(word).capitalize()}.", voice) for word in words]
            yield {"pair": number, "frame": frame, "voice": voice, "words": words, "speech": speech}
