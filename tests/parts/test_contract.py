"""One contract for every registered part. A new part is tried on its own `example`."""

import pytest
from parts import contract


@pytest.mark.parametrize("kind", contract.registered(), ids=lambda kind: kind.__name__)
def test_a_part_keeps_the_contract(kind):
    contract.check(kind)
