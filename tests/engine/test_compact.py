from random_programs import brute_force, random_program

from hmsched.engine.core.answers import Refuted
from hmsched.engine.exact.compact_program import by_integer_program
from hmsched.engine.runtime.context import Context


def test_decides_like_brute_force():
    outcomes = set()
    for seed in range(300):
        program = random_program(seed, most_types=3, most_jobs=7)
        if not any(kind.optional for kind in program.machine_types):
            answer = Context().finish(by_integer_program(program))
            assert isinstance(answer, Refuted) if brute_force(program) is None else program.accepts(answer), seed
            outcomes.add(type(answer))
    assert outcomes == {Refuted, dict}
