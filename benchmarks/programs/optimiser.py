"""An optimiser of 64-bit arithmetic, and a compiler to a stack machine, against a plain interpreter."""

from .cases import Apply, If, Let, Name, Operator


def fold(operator, left, right):
    if operator is Operator.LESS:
        return int(left < right)
    if operator is Operator.ADD:
        result = left + right
    elif operator is Operator.SUBTRACT:
        result = left - right
    elif operator is Operator.MULTIPLY:
        result = left * right
    else:
        result = left // right if right != 0 else 0
    return wrap(result)


def wrap(number):
    return (number + 2**63) % 2**64 - 2**63


def uses(term, name):
    if isinstance(term, Apply):
        return uses(term.left, name) or uses(term.right, name)
    if isinstance(term, If):
        return uses(term.condition, name) or uses(term.then, name) or uses(term.otherwise, name)
    if isinstance(term, Let):
        return uses(term.value, name) or (term.name is not name and uses(term.body, name))
    return term is name


def simplified(left, operator, right):
    if isinstance(left, int) and isinstance(right, int):
        return fold(operator, left, right)
    if operator in (Operator.ADD, Operator.MULTIPLY):
        if isinstance(left, int):
            left, right = right, left
        if isinstance(right, int) and isinstance(left, Apply) and left.operator is operator:  # noqa: SIM102
            if isinstance(left.right, int):
                left, right = left.left, fold(operator, left.right, right)
    if right == 0 and operator in (Operator.ADD, Operator.SUBTRACT):
        return left
    if right == 0 and operator in (Operator.MULTIPLY, Operator.DIVIDE):
        return 0
    if right == 1 and operator in (Operator.MULTIPLY, Operator.DIVIDE):
        return left
    if left == right and operator in (Operator.SUBTRACT, Operator.LESS):
        return 0
    return Apply(left, operator, right)


def optimised(term, known):
    if isinstance(term, Apply):
        return simplified(optimised(term.left, known), term.operator, optimised(term.right, known))
    if isinstance(term, If):
        condition = optimised(term.condition, known)
        if isinstance(condition, int):
            return optimised(term.then if condition != 0 else term.otherwise, known)
        then, otherwise = optimised(term.then, known), optimised(term.otherwise, known)
        return then if then == otherwise else If(condition, then, otherwise)
    if isinstance(term, Let):
        value, inner = optimised(term.value, known), dict(known)
        inner.pop(term.name, None)
        if isinstance(value, int):
            inner[term.name] = value
        body = optimised(term.body, inner)
        return Let(term.name, value, body) if uses(body, term.name) else body
    return known.get(term, term) if isinstance(term, Name) else wrap(term)


def emit(term, slots, height, code):
    if isinstance(term, Apply):
        emit(term.left, slots, height, code)
        emit(term.right, slots, height + 1, code)
        code.append(("apply", term.operator))
    elif isinstance(term, If):
        emit(term.condition, slots, height, code)
        branch = len(code)
        code.append(None)
        emit(term.then, slots, height, code)
        jump = len(code)
        code.append(None)
        emit(term.otherwise, slots, height, code)
        code[branch], code[jump] = ("unless", jump - branch), ("skip", len(code) - jump - 1)
    elif isinstance(term, Let):
        emit(term.value, slots, height, code)
        emit(term.body, {**slots, term.name: height}, height + 1, code)
        code.append(("slide", None))
    else:
        code.append(("load", slots[term]) if isinstance(term, Name) else ("push", term))
    return code


def run(code, stack):
    place = 0
    while place < len(code):
        action, argument = code[place]
        place += 1
        if action == "apply":
            right = stack.pop()
            stack.append(fold(argument, stack.pop(), right))
        elif action == "skip" or (action == "unless" and stack.pop() == 0):
            place += argument
        elif action == "slide":
            stack.pop(-2)
        elif action != "unless":
            stack.append(stack[argument] if action == "load" else argument)
    return stack[-1]


def check(case):
    def word(number):
        return int.from_bytes((number & 2**64 - 1).to_bytes(8), signed=True)

    def value_of(term, names):
        match term:
            case Apply(left, operator, right):
                a, b = value_of(left, names), value_of(right, names)
                return word({"<": a < b, "+": a + b, "-": a - b, "*": a * b, "/": b and a // b}[operator.value])
            case If(condition, then, otherwise):
                return value_of(then if value_of(condition, names) else otherwise, names)
            case Let(name, value, body):
                return value_of(body, {**names, name: value_of(value, names)})
        return names[term] if isinstance(term, Name) else word(term)

    inputs = [word(case.x), word(case.y), word(case.z)]
    code = emit(optimised(case.term, {}), {Name.x: 0, Name.y: 1, Name.z: 2}, 3, [])
    assert run(code, list(inputs)) == value_of(case.term, dict(zip(Name, inputs)))
