"""Make screenshot.png: hold a conversation with the real REPL in a pseudo-terminal, and draw its screen.

    .venv/bin/python docs/screenshot.py

It needs the `test` extra and the font DejaVu Sans Mono.
"""

import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pexpect
import pyte
from PIL import Image, ImageDraw, ImageFont

from saywhat.repl.charts import BRAILLE, DOTS
from saywhat.samples import FOLDER

DATA = FOLDER / "cafe.csv"
CONVERSATION = {
    "takings by category": "mean",
    "1": "total amount by category",
    "only cash": "Cash",
    "by month instead": "└┬",
}
"""Each line, and something that its reply must show, so that no picture is made of a conversation that went astray."""

COLUMNS, ROWS = 80, 70
PROMPT, STATUS = "you ▸", "│ /help"
WAIT_SECONDS = 120
FONT_PIXELS, CELL_WIDTH, CELL_HEIGHT, MARGIN = 30, 18, 38, 32
BACKGROUND, BAR, DIM = "#1c1f26", "#2f3440", "#858c99"
COLOURS = {"default": "#dcdfe4", "cyan": "#56b6c2", "brown": "#e5c07b", "red": "#e06c75", "green": "#98c379"}
Line = list[pyte.screens.Char]


class Emulator(pyte.Screen):
    def select_graphic_rendition(self, *codes: int, **options: bool) -> None:
        """pyte does not keep the dim attribute, so italics, which saywhat does not use, stand for it."""
        plain = not {38, 48} & set(codes)
        super().select_graphic_rendition(*(3 if code == 2 and plain else code for code in codes))


def converse(home: str) -> list[Line]:
    """The screen down to the last prompt, and then the status bar."""
    screen = Emulator(COLUMNS, ROWS)
    stream, environment = pyte.Stream(screen), os.environ | {"TERM": "xterm-256color", "SAYWHAT_HOME": home}
    environment.pop("NO_COLOR", None)
    arguments = ["-m", "saywhat.repl", str(DATA)]
    with pexpect.spawn(
        sys.executable, arguments, env=environment, dimensions=(ROWS, COLUMNS), encoding="utf-8"
    ) as child:
        screen.write_process_input, last, expected = child.send, -1, "saywhat"
        for line in [*CONVERSATION, None]:
            deadline = time.monotonic() + WAIT_SECONDS
            while not (
                screen.cursor.y > last
                and screen.display[screen.cursor.y].strip() == PROMPT
                and STATUS in screen.display[-1]
            ):
                if time.monotonic() > deadline:
                    sys.exit(
                        "No new prompt came. The conversation may be too long for ROWS.\n" + "\n".join(screen.display)
                    )
                with suppress(pexpect.TIMEOUT):
                    stream.feed(child.read_nonblocking(1 << 16, 0.1))
            if expected not in "".join(screen.display[last + 1 :]):
                sys.exit(f'The last reply does not show "{expected}".\n' + "\n".join(screen.display))
            last = screen.cursor.y
            if line:
                child.send(line + "\r")
                expected = CONVERSATION[line]
    print(*(line.rstrip() for line in screen.display[: last + 1]), sep="\n")
    return [[screen.buffer[row][column] for column in range(COLUMNS)] for row in (*range(last + 1), ROWS - 1)]


def draw(lines: list[Line]) -> Image.Image:
    """Blocks and braille are drawn as shapes, as terminals do, so that they fill their cells."""
    fonts = [ImageFont.truetype(f"DejaVuSansMono{weight}.ttf", FONT_PIXELS) for weight in ("", "-Bold")]
    image = Image.new("RGB", (COLUMNS * CELL_WIDTH + 2 * MARGIN, len(lines) * CELL_HEIGHT + 2 * MARGIN), BACKGROUND)
    pen = ImageDraw.Draw(image)
    for row, line in enumerate(lines):
        for column, char in enumerate(line):
            x, y = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
            colour = DIM if char.italics else COLOURS.get(char.fg, COLOURS["default"])
            code = ord(char.data[:1] or " ")
            if char.reverse:
                pen.rectangle((x, y, x + CELL_WIDTH, y + CELL_HEIGHT), BAR)
            if ord("█") <= code <= ord("▏"):
                share = 1 - (code - ord("█")) / 8
                pen.rectangle((x, y + 4, x + share * CELL_WIDTH, y + CELL_HEIGHT - 4), colour)
            elif BRAILLE <= code <= BRAILLE + 0xFF:
                for side, bits in enumerate(DOTS):
                    for level in (level for level, bit in enumerate(bits) if code & bit):
                        pen.circle((x + (side + 0.5) * CELL_WIDTH / 2, y + (level + 0.5) * CELL_HEIGHT / 4), 3, colour)
            else:
                pen.text((x, y), char.data, colour, fonts[char.bold])
    return image.quantize(64, dither=Image.Dither.NONE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        draw(converse(folder)).save(Path(__file__).with_suffix(".png"), optimize=True)
