"""The mathematics: how to draw a random shape of a chosen size, so that all shapes of one size are equally likely.

It follows Maciej Bendkowski, "Automatic compile-time synthesis of entropy-optimal Boltzmann samplers", which these
modules call "the paper". There are three stages, each in a package of its own:

1. `specification` turns a type's schema into numbered rules, and checks that they make sense.
2. `tuning` gives each rule a probability, such that the shapes have the wanted mean size. That is a model.
3. `sampling` draws shapes from a model, with sizes in a window.
"""
