from tests.services.chaos import chaos


def test_a_short_spell_of_chaos(tmp_path):
    victims, compared = chaos(tmp_path, kills=6, campaigns=3, seed=5, runs=4_000, copies=1)
    assert len(victims) >= 3
    assert compared >= 3
