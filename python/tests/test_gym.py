import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from kinobox.gym import Env

# Little room round the start, so that a random policy soon meets something.
CELL = {
    "bounds": "(x: (1.4, 4.0), y: (1.5, 2.5))",
    "obstacles": [],
    "goal": "Reach(x: 3.5, y: 2, radius: 0.2)",
    "time_limit": 1.5,
}


@pytest.mark.filterwarnings("ignore:.*infinity")
@pytest.mark.parametrize("shield", [False, True])
@pytest.mark.parametrize(
    "name",
    ["office", "block_disturbed", "blimp_windy", "arm_grasp", "car_park", "crate_delivery", "urdf_arm", "patrol"],
)
def test_it_passes_gymnasiums_check(name, shield):
    check_env(gymnasium.make("kinobox/World-v0", world=name, shield=shield).unwrapped)


def episode(env, seed, size):
    """Random actions that are held for a while, since white noise gets nowhere."""
    random, shielded, (_, info) = np.random.default_rng(seed), [], env.reset(seed=seed)
    action = random.uniform(-size, size, env.action_space.shape)
    while not info.get("outcome"):
        action = random.uniform(-size, size, action.shape) if random.random() < 0.3 else action
        info = env.step(action)[-1]
        shielded.append(info["shielded"])
    return info["outcome"], info["steps_past_limits"], np.mean(shielded)


def episodes(count, name, overrides, size, shield):
    with ThreadPoolExecutor(2) as pool:
        runs = pool.map(lambda seed: episode(Env(name, shield=shield, set=overrides), seed, size), range(count))
        outcomes, past_limits, shielded = zip(*runs, strict=True)
    return Counter(outcomes), sum(past_limits), np.mean(shielded)


@pytest.mark.parametrize(
    ("name", "overrides", "size", "share"),
    [
        ("door_1", CELL, 1, 1),
        ("door_1", {**CELL, "disturbance.mass_scale": 1.15, "time_limit": 4}, 1, 0.1),
        ("blimp_window", {"time_limit": 30}, 1, 0.05),
        # Of full efforts on ten joints, not one would be let through.
        ("arm_grasp", {"time_limit": 3}, 0.01, 0.05),
    ],
)
def test_a_random_policy_never_crashes_behind_the_shield(name, overrides, size, share):
    count = round(share * int(os.environ.get("KINOBOX_EPISODES", "100")))
    outcomes, past_limits, shielded = episodes(count, name, overrides, size, shield=True)
    print(name, outcomes, f"{shielded:.0%} of the actions were replaced")
    assert set(outcomes) <= {"timeout", "reached"} and past_limits == 0 and 0 < shielded < 0.95
    unshielded, _, _ = episodes(20, name, overrides, size, shield=False)
    assert unshielded["collision"] + unshielded["fell"] >= 5


def test_the_reward_is_the_progress():
    env = Env("car_street")
    _, before = env.reset(seed=0)
    steps = [env.step(np.array([0.5, 0.0])) for _ in range(5)]
    assert sum(step[1] for step in steps) == pytest.approx(before["distance"] - steps[-1][-1]["distance"])
    assert steps[-1][-1]["distance"] != before["distance"] and steps[-1][-1]["time"] == pytest.approx(5 * env.dt)
