"""An AVL tree that also finds the n-th key, against a dict."""

from .cases import Put, Remove


class Node:
    def __init__(self, key, value):
        self.key, self.value = key, value
        self.left = self.right = None
        self.height = self.count = 1


def height(node):
    return node.height if node else 0


def count(node):
    return node.count if node else 0


def update(node):
    node.height = 1 + max(height(node.left), height(node.right))
    node.count = 1 + count(node.left) + count(node.right)


def rotate_right(node):
    top = node.left
    node.left, top.right = top.right, node
    update(node)
    update(top)
    return top


def rotate_left(node):
    top = node.right
    node.right, top.left = top.left, node
    update(node)
    update(top)
    return top


def balanced(node):
    update(node)
    if height(node.left) - height(node.right) > 1:
        if height(node.left.left) < height(node.left.right):
            node.left = rotate_left(node.left)
        return rotate_right(node)
    if height(node.right) - height(node.left) > 1:
        if height(node.right.right) < height(node.right.left):
            node.right = rotate_right(node.right)
        return rotate_left(node)
    return node


def put(node, key, value):
    if node is None:
        return Node(key, value)
    if key < node.key:
        node.left = put(node.left, key, value)
    elif key > node.key:
        node.right = put(node.right, key, value)
    else:
        node.value = value
    return balanced(node)


def without_least(node):
    if node.left is None:
        return node.right, node
    node.left, least = without_least(node.left)
    return balanced(node), least


def remove(node, key):
    if node is None:
        return None
    if key < node.key:
        node.left = remove(node.left, key)
    elif key > node.key:
        node.right = remove(node.right, key)
    elif node.left is None or node.right is None:
        return node.left or node.right
    else:
        node.right, least = without_least(node.right)
        node.key = least.key
        node.value = least.value
    return balanced(node)


def select(node, rank):
    while node is not None:
        if rank == count(node.left):
            return node.key
        if rank < count(node.left):
            node = node.left
        else:
            rank -= count(node.left) + 1
            node = node.right
    return None


def check(case):
    def walk(node, items):
        if node is None:
            return 0
        left = walk(node.left, items)
        items.append((node.key, node.value))
        right = walk(node.right, items)
        assert abs(left - right) <= 1
        return 1 + max(left, right)

    root, model = None, {}
    for step in case.steps:
        if isinstance(step, Put):
            root, model[step.key] = put(root, step.key, step.value), step.value
        elif isinstance(step, Remove):
            root = remove(root, step.key)
            model.pop(step.key, None)
        else:
            assert select(root, step.rank) == (sorted(model)[step.rank] if 0 <= step.rank < len(model) else None)
    walk(root, items := [])
    assert items == sorted(model.items())
