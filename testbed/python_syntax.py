"""A concrete syntax tree like Python's, with its whitespace: over a hundred classes, some far down."""

import enum
from dataclasses import make_dataclass

from .random_systems import union

_UNIONS = {
    "Statement": {
        "Line": "list[Small] Trailer",
        "If": "Space Expression Suite list[Elif] Else|None",
        "While": "Space Expression Suite Else|None",
        "For": "Async|None Target Expression Suite Else|None",
        "Try": "Suite list[Handler] Else|None Finally|None",
        "With": "Async|None list[WithItem] Suite",
        "Match": "Space Expression list[Case]",
        "FunctionDef": "list[Decorator] Async|None str TypeParameters|None Parameters Annotation|None Suite",
        "ClassDef": "list[Decorator] str TypeParameters|None list[Argument] Suite",
    },
    "Small": {
        "Pass": "", "Break": "", "Continue": "", "Do": "Expression", "Return": "Space Expression|None",
        "Raise": "Expression|None From|None", "Assert": "Expression Expression|None", "Del": "Space Target",
        "Assign": "list[AssignTarget] Expression", "AugAssign": "Target Operator Expression",
        "AnnAssign": "Target Annotation Expression|None", "Global": "list[NameItem]", "Nonlocal": "list[NameItem]",
        "Import": "list[Alias]", "ImportFrom": "list[Dot] str list[Alias]|ImportStar",
        "TypeAlias": "str TypeParameters|None Expression",
    },
    "Expression": {
        "Name": "str", "Integer": "int", "Float": "float", "Imaginary": "float", "Text": "str", "Dots": "",
        "Joined": "Expression Space Expression", "FString": "list[Piece]", "Group": "Space Expression Space",
        "Unary": "Sign Space Expression", "Binary": "Expression Space Operator Space Expression",
        "Boolean": "Expression Connective Expression", "Compare": "Expression list[Comparison]",
        "Call": "Expression list[Argument]", "Attribute": "Expression Dot str", "Subscript": "Expression list[Slicer]",
        "Lambda": "Parameters Expression", "IfExp": "Expression Expression Expression", "Await": "Space Expression",
        "Yield": "Expression|From|None", "Walrus": "str Expression", "List": "list[Element]", "Set": "list[Element]",
        "Tuple": "list[Element]", "Dict": "list[Entry]", "ListComp": "Expression CompFor",
        "SetComp": "Expression CompFor", "DictComp": "Expression Expression CompFor", "Generator": "Expression CompFor",
    },
    "Pattern": {
        "MatchValue": "Expression", "MatchSingleton": "bool|None", "MatchAs": "Pattern|None str",
        "MatchOr": "Pattern list[OrElement]", "MatchSequence": "list[SequenceElement|MatchStar]",
        "MatchMapping": "list[MappingElement] str|None", "MatchClass": "str list[Pattern] list[KeywordPattern]",
    },
    "Target": {"NameTarget": "str", "FieldTarget": "Expression str", "Unpacking": "list[Target|StarTarget]"},
    "Suite": {"Block": "Trailer list[Statement] list[EmptyLine]", "Inline": "Space list[Small] Trailer"},
    "Space": {"Blanks": "str", "Continued": "Trailer list[EmptyLine] Blanks"},
    "Element": {"Item": "Expression Comma|None", "StarItem": "Space Expression Comma|None"},
    "Entry": {"KeyValue": "Expression Space Expression Comma|None", "DoubleStar": "Expression Comma|None"},
    "Slicer": {"Index": "Expression", "Slice": "Expression|None Expression|None Expression|None"},
    "Piece": {"PlainPiece": "str", "Replacement": "Expression Conversion|None FormatSpec|None"},
    "TypeParameter": {"TypeVar": "str Bound|None", "TypeVarTuple": "str", "ParamSpec": "str"},
}  # fmt: skip
_RECORDS = {
    "Module": "list[EmptyLine] list[Statement] list[EmptyLine]", "EmptyLine": "Blanks Comment|None Newline",
    "Trailer": "Blanks Comment|None Newline", "Comment": "str", "Newline": "bool", "Comma": "Space Space",
    "Dot": "Space Space", "Async": "Space", "Elif": "Expression Suite", "Else": "Suite", "Finally": "Suite",
    "Handler": "Expression|None AsName|None Suite", "AsName": "Space str", "WithItem": "Expression AsName|None",
    "Case": "Pattern Guard|None Suite", "Guard": "Space Expression", "Decorator": "Expression Trailer",
    "Parameters": "list[Parameter] Slash|None StarParameter|None list[Parameter] Keywords|None",
    "Parameter": "str Annotation|None Default|None Comma|None", "Default": "Space Expression", "Slash": "Comma",
    "StarParameter": "Parameter|None", "Keywords": "Parameter", "Annotation": "Space Expression",
    "TypeParameters": "list[TypeParameter]", "Bound": "Space Expression", "From": "Space Expression",
    "Argument": "Keyword|None Expression Comma|None", "Keyword": "str Space", "AssignTarget": "Target Space",
    "NameItem": "str Comma|None", "Alias": "str AsName|None Comma|None", "ImportStar": "", "StarTarget": "Target",
    "Comparison": "Relation Expression", "CompFor": "Async|None Target Expression list[CompIf] CompFor|None",
    "CompIf": "Space Expression", "Conversion": "str", "FormatSpec": "list[Piece]", "OrElement": "Space Pattern",
    "SequenceElement": "Pattern Comma|None", "MatchStar": "str|None", "MappingElement": "Expression Pattern",
    "KeywordPattern": "str Pattern",
}  # fmt: skip
_ENUMS = {
    "Operator": "ADD SUB MUL DIV FLOOR MOD POW LEFT RIGHT AND OR XOR MATMUL",
    "Relation": "LT LE GT GE EQ NE IN NOT_IN IS IS_NOT",
    "Sign": "PLUS MINUS INVERT NOT",
    "Connective": "AND OR",
}

CLASSES = {
    name: make_dataclass(name, [(f"f{place}", hint) for place, hint in enumerate(hints.split())], frozen=True)
    for group in (*_UNIONS.values(), _RECORDS)
    for name, hints in group.items()
}
NAMESPACE = {
    **CLASSES,
    **{name: union(CLASSES[member] for member in members) for name, members in _UNIONS.items()},
    **{name: enum.Enum(name, members) for name, members in _ENUMS.items()},
}
