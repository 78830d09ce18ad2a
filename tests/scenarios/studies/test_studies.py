import pickle
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import lognorm

from optimizers import Stop, solve
from scenarios.studies import builders
from scenarios.studies.additions import only_adds
from scenarios.studies.effects import Plans, difference
from scenarios.studies.promising import promise
from scenarios.studies.scenario import Scenario, Variant
from scenarios.studies.searching import Effort, searched
from scenarios.studies.staffing import staff
from scenarios.studies.study import whatif
from tests.builders import at, plant, random_plant, step, way
from tests.places import PLANTS
from twin.checks.rules import check_schedule
from twin.files.plants import read_plant
from twin.plant import Operator, Order, Reliability
from twin.problems import InputError
from twin.schedule import Schedule, Stretch
from twin.simulation import Estimate

QUICK = Effort(runs=100, searches=2, stop=Stop(iterations=500))
HOURLY = 24  # a cost for each day late that makes an hour cost 1


def order(name, product, hours, due, per_hour):
    return Order(name, product, hours, due=at(hours=due), late_cost_per_day=per_hour * HOURLY)


def moment(shop, hours):
    return shop.clock.moment(at(hours=hours))


def test_an_outage_costs_the_kept_plan_what_replanning_avoids():
    routes = {"p": [step("cut", way("fast", 60), way("slow", 90))]}
    shop = plant(routes, [order("A", "p", 2, due=2, per_hour=10)])
    down = builders.machine_down("fast", moment(shop, 0), moment(shop, 5))
    base, outcome = whatif(shop, [down], effort=QUICK).outcomes
    # Kept, A waits 5 h for its machine. Replanned, it takes 3 h on the slow one, and is 1 h late.
    assert base.replanned.best.cost.mean == 0
    assert (outcome.kept_effect.cost.mean, outcome.effect.cost.mean) == pytest.approx((50, 10))
    assert outcome.effect.verdict == "worse"
    assert [(o.order, o.gains, o.on_time) for o in outcome.effect.orders] == [("A", False, (1, 0))]


@pytest.mark.parametrize("seed", range(2))
def test_every_plan_of_a_study_keeps_the_rules_of_its_plant(seed):
    shop = random_plant(seed)
    machine, product = next(iter(shop.machines)), next(iter(shop.routes))
    scenarios = [
        builders.machine_down(machine, moment(shop, 0), moment(shop, 30)),
        builders.rush_order(shop, "rush", product, 2, moment(shop, 20)),
        builders.maintenance_policy("early", services=False),
    ]
    for outcome in whatif(shop, scenarios, effort=QUICK).outcomes:
        assert check_schedule(outcome.plant, outcome.schedule) == []


@pytest.mark.parametrize("stop", [QUICK.stop, Stop(seconds=0.02)])
def test_an_empty_scenario_is_the_plant_exactly(stop):
    study = whatif(random_plant(3), [Scenario("nothing")], effort=replace(QUICK, stop=stop))
    base, empty = study.to_json()["scenarios"]
    assert empty == base | {"name": "nothing"}
    assert [empty["difference"]["cost"][end] for end in ("low", "high")] == [0, 0]


def test_a_change_that_touches_no_other_work_has_no_effect_however_the_searches_fall():
    shop = read_plant(PLANTS / "toolworks")
    shop = replace(shop, orders=dict(list(shop.orders.items())[:30]), reliability={})
    routes = {
        name: tuple(replace(s, variation=0) for s in steps) for name, steps in shop.routes.items()
    }
    shop = replace(shop, routes=routes)
    apart = {
        "machines": [{"machine": "X"}],
        "routings": [{"product": "Z", "step": "1", "machine": "X", "piece_min": 1}],
        "orders": [{"order": "Z", "product": "Z", "quantity": 1}],
    }
    base, outcome = whatif(
        shop,
        [Scenario("apart", apart)],
        schedule=solve(shop, "edd").schedule,
        effort=replace(QUICK, stop=Stop(iterations=3000)),
    ).outcomes
    assert (
        len({one.cost.mean for one in (*base.replanned.searches, *outcome.replanned.searches)}) > 1
    )
    assert outcome.kept_effect.verdict == outcome.effect.verdict == "same"
    assert outcome.effect.orders == ()


def test_a_lucky_search_helps_the_unchanged_plant_too(monkeypatch):
    routes = {"p": [step("cut", way("saw", 60))], "q": [step("x", way("other", 60))]}
    orders = [order("long", "p", 4, 9, 10), order("short", "p", 1, 1, 10), order("C", "q", 1, 1, 3)]
    shop = plant(routes, orders)
    poor = solve(plant(routes, [order("long", "p", 4, 0, 10), *orders[1:]]), "edd").schedule

    def luck(plant, **options):
        return (
            SimpleNamespace(schedule=poor, interrupted=False)
            if plant == shop
            else solve(plant, **options)
        )

    monkeypatch.setattr("scenarios.studies.searching.solve", luck)
    down = builders.machine_down("other", moment(shop, 0), moment(shop, 2))
    base, outcome = whatif(shop, [down], schedule=poor, effort=QUICK).outcomes
    # Only the scenario's searches put the short order first, which saves 4 h × 10. The outage
    # itself makes C 2 h late, at 3 an hour.
    assert [search.cost.mean for search in base.replanned.searches] == pytest.approx([40, 40])
    assert (outcome.effect.verdict, outcome.effect.cost.mean) == ("worse", pytest.approx(6))
    assert [order.order for order in outcome.effect.orders] == ["C"]


def test_a_second_skill_that_only_does_harm_is_left_unused(monkeypatch):
    routes = {
        "p": [step("cut", way("saw", 60, skill="sawyer"), variation=0.5)],
        "q": [step("cut", way("saw 2", 60, skill="sawyer"))],
        "r": [step("coat", way("booth", 60, skill="painter"))],
    }
    rush = replace(order("C", "r", 1, due=6, per_hour=1000), release=at(hours=5))
    people = [Operator("ann", ("sawyer",), cost_per_hour=1), Operator("dee", ("painter",))]
    shop = plant(
        routes, [order("A", "p", 4, 99, 1), order("B", "q", 4, 99, 1), rush], operators=people
    )
    hours = [("A", "saw", 0, 4, "ann"), ("B", "saw 2", 4, 8, "ann"), ("C", "booth", 5, 6, "dee")]
    today = Schedule.of(
        Stretch("run", machine, at(hours=a), at(hours=b), name, 1, step, operators=(who,))
        for (name, machine, a, b, who), step in zip(hours, ("cut", "cut", "coat"), strict=True)
    )
    stuck = SimpleNamespace(schedule=today, interrupted=False)
    monkeypatch.setattr("scenarios.studies.searching.solve", lambda *_, **__: stuck)
    trained = builders.cross_training(shop, ["dee"], "sawyer")
    base, outcome = whatif(shop, [trained], schedule=today, effort=QUICK).outcomes
    # Whenever A overruns, Dee now takes B, and is still at it when the dear order C comes in.
    assert (base.kept.best.cost.mean, outcome.kept_effect.verdict) == (0, "worse")
    assert outcome.replanned.best.cost.mean == 0
    assert (outcome.is_unused, outcome.effect.verdict) == (True, "same")
    assert check_schedule(outcome.plant, outcome.schedule) == []


@pytest.mark.parametrize("seed", range(3))
def test_only_further_means_count_as_additions(seed):
    shop = random_plant(seed)
    machine, name = next(iter(shop.machines)), next(iter(shop.orders))
    asked = [
        (builders.machine_bought("new", machine), True),
        (builders.hiring(shop, ["new skill"]), True),
        (builders.overtime("Sun", "06:00", "10:00"), True),
        (builders.machine_down(machine, moment(shop, 0), moment(shop, 200)), False),
        (builders.late_material([name], moment(shop, 500)), False),
        (Scenario("", {"machines": [{"machine": machine, "setup_cost": 999}]}), False),
    ]
    found = [only_adds(shop, scenario.apply(shop), at(days=14)) for scenario, _ in asked]
    assert found == [adds for _, adds in asked]


def test_a_small_plant_is_searched_longer_unless_a_length_is_given():
    shop = crewed(3, 1)
    assert whatif(shop, []).effort.stop == Stop(iterations=8 * 12_000)
    given = Effort(runs=2, stop=Stop(iterations=12_000))
    assert whatif(shop, [], effort=given).effort.stop == given.stop


def test_a_policy_with_no_task_to_time_changes_nothing():
    study = whatif(crewed(1, 1), [builders.maintenance_policy("late")], effort=QUICK)
    base, timed = study.outcomes
    assert timed.replanned is base.replanned


def test_a_search_keeps_a_safe_start_that_is_dearer_on_paper():
    def shop(*ways, **more):
        return plant({"p": [step("cut", *ways)]}, [order("A", "p", 2, 2, 10)], **more)

    risky = shop(way("fast", 60), way("sure", 90), reliability=[Reliability("fast", 0.5, 600)])
    safe = solve(shop(way("sure", 90)), "edd").schedule
    brief = replace(QUICK, stop=Stop(iterations=1), react="wait")
    # On the sure machine A is 1 h late. The fast one is on time on paper, but fails four times.
    assert searched(Variant(risky), safe, brief, 1).cost.mean == pytest.approx(10)


def test_the_interval_covers_the_luck_of_the_best_of_four_searches():
    rng, shop = np.random.default_rng(1), SimpleNamespace(objective="cost")

    def plans():
        costs = np.sort(rng.normal(1000, 50, 4))
        found = [SimpleNamespace(plant=shop, cost=Estimate.of([cost] * 2)) for cost in costs]
        return Plans(found[0], 0, tuple(found))

    false_alarms = sum(difference(plans(), plans(), "cost").is_clear for _ in range(600))
    assert (
        6 <= false_alarms <= 45
    )  # 5% of 600 is 30, give or take 5; Welch's t errs on the safe side


def test_a_study_is_the_same_with_any_workers_and_survives_pickling():
    shop, steps = random_plant(3), []
    scenarios = [builders.machine_bought("new", next(iter(shop.machines)))]
    alone = whatif(shop, scenarios, effort=QUICK, workers=1, on_progress=steps.append)
    shared = pickle.loads(pickle.dumps(whatif(shop, scenarios, effort=QUICK, workers=3)))
    assert shared.to_json() == alone.to_json()
    assert ("Replanning", 6, 6) in steps  # two plants, each with two searches and the kept plan


def crewed(people, per_hour):
    """Three jobs of 4 h on machines of their own, all due after 4 h. People earn 10 an hour."""
    routes = {name: [step("make", way(f"m{name}", 60, skill="hand"))] for name in "ABC"}
    crew = [Operator(f"p{n}", ("hand",), cost_per_hour=10) for n in range(people)]
    return plant(routes, [order(name, name, 4, 4, per_hour) for name in "ABC"], operators=crew)


def test_idle_people_are_not_recommended():
    staffing = staff(crewed(5, per_hour=100), effort=QUICK)
    # 3 people × 4 h × 10. One alone is paid as much for 12 h, and two are paid more for 8 h.
    assert [(o.people, o.wages, o.cost) for o in staffing.options] == [(3, pytest.approx(120), 0)]
    assert staffing.recommended.skills == {"hand": 3}
    assert staffing.recommended.outcome.effect.cost_and_wages.mean == pytest.approx(-80)


def test_people_are_hired_where_lateness_is_dear():
    staffing = staff(crewed(1, per_hour=100), effort=QUICK)
    # All are paid for today's 12 h. One person is 4 + 8 h late; two are 4 h late; three not at all.
    found = np.array([(option.people, option.wages, option.cost) for option in staffing.options])
    assert found == pytest.approx(np.array([(1, 120, 1200), (2, 240, 400), (3, 360, 0)]))
    assert staffing.recommended.people == 3
    assert staff(crewed(1, per_hour=1), effort=QUICK).recommended.name == "Today's crew"


def test_a_sooner_date_hurts_and_a_later_one_does_not():
    routes = {"p": [step("cut", way("saw", 60))]}
    shop = plant(routes, [order("A", "p", 4, due=4, per_hour=10)])
    soon, late = promise(shop, "p", 2, effort=QUICK).offers
    # Ahead of A it takes 2 h and makes A 2 h late; behind A it ends after 6 h.
    assert (soon.date, soon.best.effect.cost.mean) == (at(hours=2), pytest.approx(20))
    assert [loser.order for loser in soon.best.effect.losers] == ["A"]
    assert (late.date, late.best.effect.cost.mean) == (at(hours=6), 0)


def test_a_lucky_search_is_no_gain_of_the_new_order(monkeypatch):
    routes = {"p": [step("cut", way("saw", 60))]}
    orders = [order("long", "p", 4, 9, 10), order("short", "p", 1, 1, 10)]
    shop = plant(routes, orders)
    poor = solve(plant(routes, [order("long", "p", 4, 0, 10), orders[1]]), "edd").schedule
    stuck = SimpleNamespace(schedule=poor, interrupted=False)
    monkeypatch.setattr(
        "scenarios.studies.searching.solve",
        lambda plant, **options: stuck if plant == shop else solve(plant, **options),
    )
    soonest = promise(shop, "p", 1, schedule=poor, effort=QUICK).offers[0]
    # Only searches with the order put the short one first, which saves 4 h × 10 with it or
    # without. The new order itself makes the short one an hour late.
    assert soonest.replanned.effect.cost.mean == pytest.approx(10)


def test_the_date_is_a_safe_bound_on_the_quantile():
    routes = {"p": [step("cut", way("saw", 600), variation=0.3)], "q": [step("x", way("m", 1))]}
    shop = plant(routes, [Order("other", "q", 1)])
    date = promise(shop, "p", 1, confidence=0.8, effort=replace(QUICK, runs=4000)).date
    spread = np.sqrt(np.log(1 + 0.3**2))
    chance = lognorm(spread, scale=at(hours=10) * np.exp(-(spread**2) / 2)).cdf(date)
    assert 0.8 <= chance <= 0.83  # aimed 1.6 standard errors of 0.006 above 0.8


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"confidence": 90}, "give 0.9"),
        ({"confidence": 0.99}, "at least 299"),  # 0.99 ** 299 is just under 5%
        ({"order": "A"}, "there is an order A already"),
        ({"release": "soon"}, "the new order, column release"),
    ],
)
def test_a_promise_that_cannot_be_worked_out_is_refused(asked, said):
    with pytest.raises(InputError, match=said):
        promise(crewed(1, 1), "A", 1, effort=QUICK, **asked)
