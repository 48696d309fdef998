"""A hint stands for the subclasses that its test imports, whichever other tests were collected."""

import pytest


@pytest.mark.parametrize("home", ["test_other", "stubs"])
def test_subclasses_that_only_another_test_imports_do_not_count(project, home):
    stub = "from shop import Price\nclass Stub(Price): ..."
    project.pytester.makepyfile(
        shop="class Price:\n    def __init__(self, cents: int): ...",
        offers="import shop\nclass Offer(shop.Price): ...",
        **{"test_other": "import stubs", home: stub},
    )
    project.write(
        """
        import offers
        from shop import Price

        @pytest.mark.boltzmann(explore=True)
        def test_it(price: Price):
            note(type(price).__name__)
    """,
        "test_price",
    ).run()
    assert set(project.notes) == {"'Price'", "'Offer'"}
