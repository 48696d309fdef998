"""Makes a RuleBasedStateMachine of the methods of a Protocol, to stand beside `Calls`."""

import inspect
import typing

from hypothesis import stateful, strategies

from pytest_boltzmann import Consumed, Earlier


def machine_for(protocol, make_target, make_model, on_call=lambda: None):
    results = stateful.Bundle("results")

    def strategy_for(hint):
        origin = typing.get_origin(hint)
        return (
            results
            if origin is Earlier
            else stateful.consumes(results)
            if origin is Consumed
            else strategies.from_type(hint)
        )

    def rule_for(name, hints):
        gives_a_handle = hints.pop("return") in handles
        is_a_handle = [typing.get_origin(each) in (Earlier, Consumed) for each in hints.values()]

        def step(self, **arguments):
            on_call()
            outcomes = []
            for side, thing in enumerate(self.sides):
                given = [
                    arguments[key][side] if is_pair else arguments[key] for key, is_pair in zip(hints, is_a_handle)
                ]
                try:
                    outcomes.append(getattr(thing, name)(*given))
                except KeyError:
                    outcomes.append(KeyError)
            assert gives_a_handle or outcomes[0] == outcomes[1]
            return outcomes if gives_a_handle else None

        step.__name__ = f"call_{name}"
        target = {"target": results} if gives_a_handle else {}
        return stateful.rule(**target, **{key: strategy_for(hint) for key, hint in hints.items()})(step)

    def start(self):
        stateful.RuleBasedStateMachine.__init__(self)
        self.sides = make_target(), make_model()

    methods = {k: v.__annotations__ for k, v in vars(protocol).items() if inspect.isfunction(v) and v.__annotations__}
    hints = [each for annotations in methods.values() for each in annotations.values()]
    handles = [typing.get_args(each)[0] for each in hints if typing.get_origin(each) is Earlier]
    rules = {f"call_{name}": rule_for(name, dict(each)) for name, each in methods.items()}
    return type("Machine", (stateful.RuleBasedStateMachine,), {"__init__": start, **rules})
