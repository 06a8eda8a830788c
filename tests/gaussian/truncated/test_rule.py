from hypothesis import given, strategies as st

from geowave_plugin.gaussian.truncated import rule

NAMES = st.text("ab (),'[-1", min_size=1, max_size=5).map(str.strip).filter(bool)


@given(st.recursive(NAMES, lambda children: st.lists(children, min_size=2, max_size=4).map(tuple), max_leaves=8))
def test_a_rule_is_read_back_as_it_is_spelled(tree):
    assert rule.parse(rule.spell(tree)) == tree
