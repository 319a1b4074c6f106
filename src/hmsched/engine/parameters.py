"""Every tuning constant of the solver. Each decides only how long a solve takes or where a search gives up.

Word sizes, tolerances and byte counts are no matter of tuning, and stand beside the code that they describe.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class Parameters:
    """A slice is about a millisecond of one search, and a round is one slice of each.

    It is a plain class, since a named tuple or dataclass of so many fields would add a tenth to the start-up time.
    """

    # Turns and limits
    rounds_before_threads: int = 12  # most solves end within these, and never pay for a thread
    waiting_seconds: float = 0.002  # between two looks of a thread whose searches all wait for another's
    grace_seconds: float = 0.3  # after the time limit, for work towards the first plan
    finishing_seconds: float = 0.6  # after it, for building and verifying a long result
    report_seconds: float = 0.2  # between two progress reports that say the same
    draft_share: float = 0.1  # of the time, for showing the best plan so far
    finishing_factor: int = 9  # time to write a schedule out, over the time to value it
    long_schedule: int = 10_000  # a schedule with fewer entries is built however late it is
    envy_windows: int = 1000  # refuted windows that envy remembers, and its certificate lists

    # Greedy plans and counting bounds
    best_fit_refusals: int = 64  # machines that turn a job down before best fit opens a new one
    listed_lengths: int = 100_000  # from here on, numpy counts the equal ones in a list
    long_list: int = 50_000  # from so many job types on, every solve makes its first plan in arrays, if it can
    listed_jobs_a_type: int = 4  # up to so many, that plan may also place the jobs one by one
    lp_types: int = 200_000  # past so many job types, a single step of the LP takes seconds
    first_packing_items: int = 1000  # from here on, `pack` makes its first packing in compiled code
    first_packing_types: int = 100  # and so does any solve with so many sizes among them
    fill_pairs: int = 128  # pairs of items that it tries for the last gap of a bin
    spread_types: int = 256  # up to so many job types, each machine may get some of each

    # The quick split
    differenced_jobs: int = 1_000_000  # the most, since it lists them and watches no clock
    exchange_work_a_job: int = 40  # jobs looked at by the exchanges that follow the differencing

    # Sharding tests. A change to these changes the splits.
    shard_precision: int = 10_000  # the search ends within one part in so many of the bound
    shard_long_list: int = 5000  # past so many jobs, longest first is tried alone
    shard_slices: int = 200  # for jobs that cannot be divided
    shard_batch_slices: int = 8  # between two looks at the best split, and for each way to cut families
    shard_setup_steps: int = 400_000  # of about a microsecond, for dividing families with setups
    shard_spread_steps: int = 10_000  # what spreading one set of pieces counts as
    shard_descent_steps: int = 25_000  # the most for improving one layout
    shard_swapped_jobs: int = 8  # a piece's longest, which may be swapped one by one
    shard_exhaustive_jobs: int = 20  # up to these, all splits with setups are searched

    # Local search and bin completion
    short_list_jobs: int = 40  # up to these, one compiled call finds the least makespan
    one_capacity_jobs: int = 3_000_000  # the most that the searches for one capacity list
    one_capacity_first_slice: int = 8_000  # in C++ steps; slices double from here
    one_capacity_slice: int = 200_000  # C++ steps in about a millisecond
    listed_jobs_a_slice: int = 2000  # jobs that local search lists in about a millisecond
    any_rules_jobs: int = 10**6  # the most that local search lists under other rules
    any_rules_machines: int = 10**5  # the most that bin completion fills under other rules
    any_rules_counted_jobs: int = 10**10  # the most that it places, type by type
    any_rules_slice: int = 2**17  # C++ steps in about a millisecond
    compact_variables: int = 40  # machines times job types, up to which one integer program is tried
    compact_delay: int = 10  # slices that it waits, since loading FLINT costs more than most solves

    # Exact cover
    cover_jobs: int = 400  # the most
    cover_tails: int = 2**19  # sets of jobs that are stored to meet in the middle
    cover_columns: int = 100_000  # the most that are listed
    cover_slice: int = 2**19  # C++ steps in about a millisecond
    cover_windows: int = 3000  # of finish times, the most that one threshold of envy may stand for
    cover_patience: int = 500  # slices for each of them in the first pass
    regroup_slices: int = 30  # for solving a few machines anew
    regroup_tries: int = 30  # that may fail in a row before the search starts again from the best plan

    # Classes
    component_classes: int = 13  # the most, since all sets of them are listed
    component_slice: int = 8000  # pairs of sets in about a millisecond

    # Vector sizes
    vector_types: int = 30  # of jobs and machines together; fewer need no searches of their own
    vector_jobs: int = 100_000  # the most that those searches list,
    vector_jobs_a_type: int = 50  # or so many for each type, since the LP is better at high counts
    vector_jobs_a_slice: int = 100  # of a plan, that are handed over and checked in about a millisecond
    vector_dimensions: int = 256  # the most
    vector_slice: int = 300_000  # C++ steps in about a millisecond
    vector_slices_a_call: int = 4  # the most, of emptying bins
    types_a_patient_slice: int = 16  # job and machine types for each slice that the first emptying goes without a gain
    early_emptying_slices: int = 600  # the most that it takes in all
    vector_lp_sizes: int = 10_000  # job types times machine types times dimensions, past which exact pricing is slow,
    vector_lp_delay: int = 1000  # and the LP waits for so many rounds
    blend_rounds: int = 200  # of weighing the dimensions against each other
    blend_work: int = 4_000_000  # fewer rounds, where they would look at more capacities than this
    clique_jobs: int = 3000  # the bulkiest, among which conflicts are sought
    rough_lp_jobs_a_bin: int = 6  # the most, on average
    rough_lp_sizes: int = 60_000  # job types times dimensions, since a round cannot pause
    rough_lp_steps: int = 100  # of the first-order method, between two rounds of pricing
    rough_lp_nodes: int = 60  # of pricing from each start, in such a round
    rough_lp_most_nodes: int = 500  # up to which they double when a proof finds what they missed
    rough_lp_rounds: int = 150  # the most before a dive
    rough_lp_near: float = 0.02  # prices are worth a proof once no known column gains more than this share of a bin
    rough_lp_proof_slices: int = 250  # for a proof; they double when one runs out
    rough_lp_longest_proof: int = 2000  # in slices; the verifier could not follow a longer one
    rough_lp_proof_nodes: int = 2_000_000  # the most from one start
    rough_lp_dive_steps: int = 10  # the first dive fixes one in so many of the bins left at a time
    rough_lp_repair_slices: int = 60  # without a gain, for emptying bins after a dive
    rough_lp_retries: int = 3  # dives that are made although the LP promises no better plan

    # Huge counts
    long_machine_jobs: int = 16  # copies of a job for each machine, from which machines count as long
    plentiful_copies: int = 8  # with fewer for each machine, a job type is scarce
    plentiful_types: int = 40  # in one lattice basis, whose reduction cannot pause
    repetition_jobs: int = 100_000  # from here on, a sample of the jobs is packed and repeated
    light_bin_types: int = 16  # the most job types in the lightest bins, which are packed anew
    light_bin_slices: int = 100  # for each try at that
    sample_jobs_a_type: int = 12  # the least that a sample has, on average
    sample_machines: int = 12  # the least that a sample fills
    sample_jobs: int = 200_000  # the most in a sample
    sample_reserve: int = 8  # one in so many light jobs is kept back, to fill up around rare types

    # Price curves
    curve_types: int = 1000  # from so many sizes on, prices that are linear between knots are tried
    curve_cells: int = 48  # between the first knots
    curve_knots: int = 250  # from so many on, no more are added
    curve_bin_jobs: int = 16  # the most jobs in the average bin, for packing by the curve
    curve_batch: float = 0.4  # the share of the bins that is packed between two LPs
    curve_tries: int = 24  # sets of jobs for one bin
    curve_loss: float = 0.25  # the share of the room up to the bound that one batch may waste at first
    curve_batches: int = 60  # the most in a dive
    curve_last_bins: int = 12  # with fewer left, it ends
    curve_mended_bins: int = 3000  # the most of its last bins that local search gets
    curve_mend_slices: int = 20  # for saving one of them, besides a slice for every four bins
    curve_dives: int = 3  # each wastes half as much as the last, and mends twice as long
    curve_wide_gap: int = 12  # in bins; with less between plan and bound, dives get fewer turns in proportion
    curve_slice: int = 20  # bins in about a millisecond

    # Column generation
    large_lp_rows: int = 6000  # an LP with more seldom helps, so it waits
    large_lp_delay: int = 30_000  # for so many rounds
    wide_budget_gap: int = 10_000  # past this, one LP's optimum replaces bisection over the budget
    float_counts: int = 10**8  # past so many jobs, floats no longer settle the last machine
    exact_lp_rows: int = 8  # up to so many job types, the rational LP ends before HiGHS has loaded
    priced_machine_types: int = 32  # more than these share one round's new columns among them
    artificial_cost: float = 100.0  # of unmet demand, against 1 for the dearest machine
    audit_interval: int = 8  # one in so many of HiGHS's solutions is checked against the model
    stall_pivots_a_row: int = 1000  # a simplex run that takes more is cycling
    interruptible_rows: int = 200  # a smaller LP ends too soon to be worth an interrupt callback
    pricing_slice: int = 50_000  # nodes of the knapsack search in about a millisecond
    pricing_ip_types: int = 12  # up to so many job types, an integer program may do the pricing:
    pricing_ip_copies: int = 10_000  # at once, if more copies than this fit on a machine,
    pricing_search_copies: int = 100  # or if more than this fit,
    pricing_search_slices: int = 30  # and the knapsack search has taken so many slices
    pricing_ties: int = 100_000  # columns that are compared exactly after prices were rounded to 128 bits

    # The compiled LP
    compiled_lp_rows: int = 2000  # the most job types
    compiled_lp_jobs: int = 10**6  # the most, since its tolerances are absolute
    compiled_few_types: int = 300  # up to these it has cuts, and no job stands in for another in a dive
    compiled_cuts: int = 100  # in the LP at once
    compiled_slice: int = 300_000  # C++ steps in about a millisecond
    compiled_lp_slices: int = 15_000  # for one threshold, after which the general LP takes over
    compiled_dive_slices: int = 1500  # from the first failed dive on, after which the dives end
    compiled_dives_alone: int = 150  # of those, after which the general LP starts beside them

    # Rounding, and branch and price
    rounding_copies: int = 8  # of one column, from which the LP is rounded down and not branched on
    gap_columns: int = 1 << 16  # the most that are listed within the LP's gap
    dive_slices: int = 200  # that the first dive above the bound gets, and each later one more
    dive_machines_a_step: int = 24  # a dive rounds up one column at a time for every so many left
    pair_branching_jobs: int = 5  # up to so many jobs a machine, pairs of jobs are branched on
    node_search_machines: int = 40  # a node with no more left gets a short try without the LP
    root_cut_rounds: int = 20  # of subset-row cuts
    dive_cut_rounds: int = 2  # the same at the start of each dive
    cuts_a_round: int = 20  # the most that one round adds
    most_cuts: int = 120  # in the LP at once
    cut_violation: float = 0.1  # the least that is worth a cut
    cut_pairs: int = 3000  # pairs of jobs that are tried with every third
    cuts_a_job: int = 3  # in one round
    cut_job_types: int = 1500  # the most, since separation uses dense tables and cannot pause

    # Several sizes of bins
    knapsack_slice: int = 2000  # machine types looked at by the knapsack over whole bins in about a millisecond
    knapsack_slices: int = 50  # after which it ends with the bound that it has
    mix_types: int = 200  # machine types, up to which mixes are searched
    recent_worths: int = 4  # prices that a box of mixes tries before it solves its own LP
    mix_slices: int = 100  # for the first try at packing a mix; they double with each try
    mix_tries: int = 24  # no time limit allows for more, so the packing must have given up by itself
    mix_stall_slices: int = 150  # for each so many without a higher bound, the tree skips one more turn in between,
    longest_mix_pause: int = 3  # up to so many
    most_mix_boxes: int = 5000  # each turn looks at all of them

    # Exact linear and integer programs
    exact_slice: int = 6000  # arithmetic operations in about a millisecond
    inverse_rows: int = 40  # up to here, a basis inverse in Python beats loading FLINT
    pivots_a_factoring: int = 16  # of a larger basis
    variable_branching_lead: int = 18_000  # operations before lattice branching, which loads FLINT, joins in
    improvements_a_tree: int = 16  # then it restarts, since small steps could go on for ever
    lll_work: int = 2**23  # rows cubed times bits, for which LLL takes about 50 ms
    lattice_dimensions: int = 64  # past these, one step of LLL would hold up the clock
    lattice_vectors: int = 110  # the same for the basis from which the lattice is found
    first_core_variables: int = 12  # that lattice branching frees at first
    hyperplanes_a_direction: int = 5  # with more, the basis is reduced again
    tight_row_machines: int = 3  # the group relaxation meets a row exactly if fewer are spare
    group_edges: int = 40_000  # the most in the shortest path of the group relaxation

    # PQ and n-fold programs
    diagram_arcs: int = 100_000  # past these, a block is priced by an integer program
    diagram_slice: int = 300  # steps of a search in the diagram in about a millisecond
    diagram_steps: int = 400_000  # the most in one search, which remembers each
    block_variables: int = 400  # the most in an integer program over whole blocks
    block_points: int = 2000  # up to so many, all points of a block become columns

    # Weighted bins
    unpriced_states: int = 3000  # with so few sets of remaining jobs, the search needs no LP
    position_grids: tuple[int, ...] = (16, 128, 1024)  # how many positions get a row in the LP, in turn
    slices_before_split: int = 40  # of exact search in a branch
    most_positions: int = 20_000  # that the exact search fills
    position_slice: int = 2**18  # C++ steps in about a millisecond
    bins_a_position: int = 200_000  # the most that are listed
    shortfall_cost: float = 100.0  # of a bin's worth of unmet demand, against 1 for the dearest bin
    encoded_entries: int = 10**4  # the most where the positions are written as machine types

    # Preferences
    preference_share: float = 0.2  # of the time and work limits, which the solve before them may not use
    first_preference_round: int = 8  # in slices; rounds double from here
    stall_slices: int = 10  # without a gain, times the square of the number of lengths, end a search
    longest_stall: int = 30_000  # in slices
    recut_slice: int = 250_000  # C++ steps in about a millisecond
    first_move: int = 1200  # C++ steps for cutting freed patterns anew; it grows with the root of the slices spent
    first_freed: int = 5  # the most patterns that a move frees; one more for each fourfold of the slices spent
    most_freed: int = 13  # where that growth ends
    moves_to_proofs: int = 2  # slices of moves in a round, for each slice of an attempt at a proof
    exhausted_patterns: int = 14  # up to so many, all plans with fewer are searched
    stock_mixes: int = 2000  # the most ways to spend the cost that a proof goes through
    presolved_jobs_a_slice: int = 10  # job types for which a solve is set up in about a millisecond

    # Certificates
    certificate_slices: int = 600  # for each search whose only purpose is a certificate
    certificate_lp_rows: int = 1200  # job types, up to which an LP is solved for one
    certificate_lattice_rows: int = 32  # job types, up to which congruences are sought
    certificate_placements: int = 200_000  # the most that the verifier is asked to go through
    certificate_points: int = 100_000  # of a block, or ways to fill a weighted bin, which the verifier lists
    certificate_bin_types: int = 100  # job types, up to which it searches weighted bins
    certificate_bin_steps: int = 2 * 10**7  # sets of jobs times bins, up to which it does so without good prices

    # Cut lists
    tidied_lines_a_unit: int = 300  # of work for the preferences, at least one; half as much for the least stock
    asked_tidying: int = 10  # times as much where the user names the preferences

    # The paper's methods
    pq_rows: int = 200  # job and machine types, since the matrices of the PQ form are dense
    pq_positions: int = 100  # for weighted bins, whose form grows with their cube
    near_thresholds: int = 6  # tried close to the bound, before bisection
    threshold_patience: int = 100  # slices on one threshold before a second is opened; it doubles for each further one
    level_plan_entries: int = 10_000  # the most in the first schedule
    proximity_widths: tuple[int, ...] = (1, 4, 32, 1024)  # of the boxes that are tried before the proven one
    proximity_variables: int = 64  # over all blocks; past these the proven box is all of P, as LLL cannot pause
    early_swap_searches: int = 200  # that `approx` spends on its greedy schedule
    early_resplit_slices: int = 500  # that it spends on splitting pairs of machines anew
    single_machines_a_type: int = 16  # up to which its dynamic program also tries all machines one by one
    leftover_slices: int = 10  # for its first try at the machines that rounding the counts leaves over
    nearby_slices: int = 50  # for whole counts of nearby configurations, doubled with each step of the radius
    cell_coordinates: int = 48  # cells are exponentially many in these, and LLL cannot pause
    eager_cells: int = 400  # past these, a cover is built only where the LP asks
    parallelepiped_edges: int = 10  # each doubles the corners, which are listed without a pause
    generator_ip_variables: int = 400  # the most, since each level keeps a dense tableau
    listed_cells: int = 1_000_000  # the most that are visited to list the points within the LP's gap
    scarce_row_machines: int = 8  # a linking row that fewer can add to gets a free point for each
    stagger_slices: int = 10  # between the starts of two integer programs
    reduced_row_entries: int = 12  # a longer row keeps its coefficients, as LLL cannot pause

    def _replace(self, **changes: Any) -> Parameters:
        if unknown := changes.keys() - Parameters.__annotations__.keys():
            raise ValueError(f"no such parameters: {sorted(unknown)}")
        changed = Parameters()
        vars(changed).update(vars(self), **changes)
        return changed


_current = ContextVar("parameters", default=Parameters())  # noqa: B039 (it is never changed)
parameters = _current.get
"""The parameters of the running solve."""


@contextmanager
def tuned(**changes: Any) -> Iterator[None]:
    """Change parameters for the solves that this thread starts within the block. For tests and benchmarks."""
    token = _current.set(parameters()._replace(**changes))
    try:
        yield
    finally:
        _current.reset(token)
