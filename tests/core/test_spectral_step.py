from convexlab.core.spectral_step import adaptive_step, are_aligned, short_step_memory


def test_steps_are_aligned_from_the_threshold_on():
    assert are_aligned(1.0, 2.0, 0.5)
    assert not are_aligned(0.99, 2.0, 0.5)


def test_aligned_steps_give_the_long_one_and_the_short_one_is_remembered():
    memory = short_step_memory(3)
    assert adaptive_step(9.0, 1.0, memory, True) == 9.0
    assert adaptive_step(9.0, 2.0, memory, False) == 1.0


def test_a_short_step_is_forgotten_when_the_memory_is_full():
    memory = short_step_memory(3)
    chosen = [adaptive_step(9.0, short, memory, False) for short in (1.0, 4.0, 3.0, 5.0, 6.0, 7.0)]
    assert chosen == [1.0, 1.0, 1.0, 3.0, 3.0, 5.0]
