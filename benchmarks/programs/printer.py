"""An expression printer that leaves out needless parentheses, and its parser."""

from .cases import Call, Choose, Infix, Name, Negative, Operator

BINDING = {"<": 2, "+": 4, "-": 4, "*": 6, "/": 6}
PREFIX, POSTFIX = 8, 9
ESCAPES = {'"': '"', "\\": "\\", "\n": "n", "\t": "t"}
UNESCAPES = {letter: character for character, letter in ESCAPES.items()}


def quoted(text):
    pieces = []
    for character in text:
        if character in ESCAPES:
            pieces.append("\\" + ESCAPES[character])
        elif ord(character) < 32 or ord(character) > 126:
            pieces.append(f"\\u{ord(character):06x}")
        else:
            pieces.append(character)
    return '"' + "".join(pieces) + '"'


def show(node, context=0):
    own = POSTFIX
    if isinstance(node, Choose):
        own, text = 0, f"{show(node.condition, 1)} ? {show(node.then)} : {show(node.otherwise)}"
    elif isinstance(node, Infix):
        own = BINDING[node.operator.value]
        text = f"{show(node.left, own)} {node.operator.value} {show(node.right, own + 1)}"
    elif isinstance(node, Negative):
        own, text = PREFIX, "- " + show(node.operand, PREFIX)
    elif isinstance(node, Call):
        text = show(node.function, POSTFIX) + "(" + ", ".join([show(each) for each in node.arguments]) + ")"
    elif isinstance(node, Name):
        text = node.value
    elif isinstance(node, str):
        text = quoted(node)
    else:
        text = str(node)
    return text if own >= context else f"({text})"


def read_string(text, place):
    characters = []
    while text[place] != '"':
        if text[place] != "\\":
            characters.append(text[place])
            place += 1
        elif text[place + 1] == "u":
            characters.append(chr(int(text[place + 2 : place + 8], 16)))
            place += 8
        else:
            characters.append(UNESCAPES[text[place + 1]])
            place += 2
    return "".join(characters), place + 1


def tokens_of(text):
    tokens, place = [], 0
    while place < len(text):
        character = text[place]
        place += 1
        if character == '"':
            string, place = read_string(text, place)
            tokens.append(("atom", string))
        elif character.isdigit() or (character == "-" and text[place].isdigit()):
            start = place - 1
            while place < len(text) and text[place].isdigit():
                place += 1
            tokens.append(("atom", int(text[start:place])))
        elif character.isalpha():
            tokens.append(("atom", Name(character)))
        elif character != " ":
            tokens.append((character, None))
    return [("end", None), *reversed(tokens)]


def takes(tokens, kind):
    return tokens[-1][0] == kind and tokens.pop()


def parse(tokens, context=0):
    kind, node = tokens.pop()
    if kind == "(":
        node = parse(tokens)
        tokens.pop()
    elif kind == "-":
        node = Negative(parse(tokens, PREFIX))
    while True:
        kind = tokens[-1][0]
        if takes(tokens, "("):
            arguments = []
            while not takes(tokens, ")"):
                arguments.append(parse(tokens))
                takes(tokens, ",")
            node = Call(node, arguments)
        elif kind in BINDING and BINDING[kind] >= context:
            tokens.pop()
            node = Infix(node, Operator(kind), parse(tokens, BINDING[kind] + 1))
        elif context == 0 and takes(tokens, "?"):
            then = parse(tokens)
            tokens.pop()
            node = Choose(node, then, parse(tokens))
        else:
            return node


def check(case):
    assert parse(tokens_of(show(case.expression))) == case.expression
