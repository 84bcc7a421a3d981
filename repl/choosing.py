"""Choose a slot with keys or mouse."""

from saywhat.knowledge.responses.escaping import visible


def choose(question: str, slots: dict[str, str]) -> str:
    from prompt_toolkit.shortcuts import choice  # prompt_toolkit is slow to import.

    return choice(
        question, options=[(name, visible(f"{name}: {text}")) for name, text in slots.items()], mouse_support=True
    )
