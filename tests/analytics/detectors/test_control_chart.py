"""The chart on made-up daily residuals: 4 turbines by 20 sensors, each with 1 °C of noise."""

from dataclasses import replace

import numpy as np
import pytest

from analytics.detectors.control_chart import OFF_SHARE, THRESHOLD, Days, chart

SHAPE = (600, 4, 20)
TRAINING = 200


@pytest.fixture
def days():
    rng = np.random.default_rng(1)
    offsets = 5 * rng.normal(size=SHAPE[1:])
    return Days(
        residual=offsets + rng.normal(size=SHAPE),
        hours=np.full(SHAPE, 16.0),
        worked=np.zeros(SHAPE, bool),
        accepted=np.zeros(SHAPE, bool),
        left_out=np.zeros(SHAPE, bool),
        training=np.arange(SHAPE[0]) < TRAINING,
    )


def share_above(scores):
    assert not np.isnan(scores).any()
    return (scores > THRESHOLD).mean()


def test_noise_about_any_level_stays_below_the_threshold(days):
    scores, sizes = chart(days)
    assert share_above(scores[TRAINING:]) < 0.001
    assert abs(sizes[TRAINING:].mean()) < 0.2


def test_a_step_is_seen_within_a_week_and_still_a_year_later_at_its_size(days):
    days.residual[230:, 0] += 5
    scores, sizes = chart(days)
    assert share_above(scores[237:, 0]) > 0.99
    assert sizes[-30:, 0].mean() == pytest.approx(5, abs=0.4)
    assert share_above(scores[TRAINING:, 1:]) < 0.001


def test_a_slow_rise_does_not_become_its_own_baseline(days):
    days.residual[250:, 0] += np.minimum(np.arange(350) / 150, 1)[:, None] * 6
    assert share_above(chart(days)[0][400:, 0]) > 0.95


def test_a_fault_that_rests_every_other_week_is_not_learned(days):
    hot = (np.arange(SHAPE[0]) >= 250) & (np.arange(SHAPE[0]) % 21 < 14)
    days.residual[hot, 0] += 6
    late_in_spell = np.flatnonzero(np.arange(SHAPE[0]) % 21 == 13)[-4:]
    assert share_above(chart(days)[0][late_in_spell, 0]) > 0.9


def test_one_wild_day_raises_nothing(days):
    days.residual[300, 0] += 10
    assert share_above(chart(days)[0][300:305, 0]) < 0.05


def test_cooler_peers_do_not_raise_the_score(days):
    days.residual[300:, 1:] -= 8
    assert share_above(chart(days)[0][300:]) < 0.005


def test_a_shift_of_every_turbine_raises_no_alarm(days):
    days.residual[300:] += 6
    assert share_above(chart(days)[0][300:]) < 0.005


def test_shared_weather_is_taken_off_so_that_a_smaller_fault_shows(days):
    days.residual[:] += 4 * np.random.default_rng(2).normal(size=(SHAPE[0], 1, 1))
    days.residual[500:, 0] += 4
    with_peers, alone = chart(days)[0], chart(days.part(turbines=np.arange(4) == 0))[0]
    assert share_above(with_peers[510:540, 0]) > 0.9
    assert share_above(alone[510:540, 0]) < 0.2


def test_an_accepted_level_is_a_new_baseline_from_which_the_next_fault_is_seen(days):
    days.residual[250:, 0] += 10
    days.accepted[300, 0] = True
    days.residual[400:, 0] += 5
    scores = chart(days)[0][:, 0]
    assert share_above(scores[260:300]) == 1
    assert np.isnan(scores[300:306]).all()
    assert share_above(scores[306:400]) < 0.01
    assert share_above(scores[410:]) > 0.99


@pytest.mark.parametrize(
    "entries", [[300], range(240, 600, 30), range(240, 600, 3), range(240, 600)]
)
def test_logged_work_never_makes_a_higher_level_normal(days, entries):
    days.residual[250:, 0] += np.minimum(7 + np.arange(350) / 25, 11)[:, None]
    days.worked[list(entries), 0] = True
    scores, sizes = chart(days)
    assert share_above(scores[260:, 0]) == 1
    assert sizes[-30:, 0].mean() == pytest.approx(11, abs=0.6)


def test_a_repair_shows_on_the_next_day(days):
    days.residual[250:301, 0] += 10
    days.worked[300, 0] = True
    scores = chart(days)[0][:, 0]
    assert share_above(scores[260:301]) == 1
    assert share_above(scores[301:303]) < 0.1 and share_above(scores[303:]) < 0.01


def test_a_cooler_new_part_sets_the_baseline_from_which_the_next_fault_is_seen(days):
    days.residual[301:, 0] -= 8
    days.worked[300, 0] = True
    days.residual[340:, 0] += 5
    scores, sizes = chart(days)
    assert abs(sizes[310:340, 0].mean()) < 0.3 and share_above(scores[350:, 0]) > 0.99
    assert share_above(scores[TRAINING:, 1:]) < 0.001


def test_work_on_a_healthy_part_raises_no_alarm(days):
    days.worked[TRAINING::20] = True
    assert share_above(chart(days)[0][TRAINING:]) < 0.003


def test_days_left_out_of_training_are_evaluated_and_not_learned(days):
    days.residual[100:200, 0] += 8
    learned = chart(days)[0]
    days.left_out[100:200, 0] = True
    scores, sizes = chart(days)
    assert share_above(scores[110:200, 0]) == 1
    assert abs(sizes[220:260, 0].mean()) < 0.3
    assert np.median(learned[199, 0]) < OFF_SHARE * THRESHOLD


def test_days_between_two_failures_in_training_are_held_against_the_old_baseline(days):
    days.accepted[[100, 150], 0] = days.left_out[60:151, 0] = True
    days.residual[101:150, 0] += 12
    assert share_above(chart(days)[0][120:150, 0]) > 0.95


def test_a_gap_is_not_evaluated_and_does_not_clear_a_fault(days):
    days.residual[250:, 0] += 6
    days.residual[280:500, 0] = np.nan
    scores = chart(days)[0][:, 0]
    assert np.isnan(scores[280:500]).all()
    assert share_above(scores[500:]) > 0.99


def test_a_short_day_moves_the_score_less(days):
    days.residual[300:303, 0] += 4
    full = chart(days)[0][302, 0].mean()
    days.hours[300:303, 0] = 2
    assert chart(days)[0][302, 0].mean() < 0.6 * full


def test_a_sensor_without_noise_needs_about_a_degree(days):
    residual = np.zeros(SHAPE)
    residual[300:, 0, 0], residual[300:, 0, 1] = 0.5, 2
    scores = chart(replace(days, residual=residual))[0]
    assert scores[300:, 0, 0].max() < THRESHOLD < scores[320:, 0, 1].min()


def test_later_days_change_no_earlier_score(days):
    before = chart(days)[0]
    days.residual[TRAINING + 1 :] *= 3
    days.worked[TRAINING + 1] = days.accepted[TRAINING + 9] = True
    np.testing.assert_array_equal(chart(days)[0][: TRAINING + 1], before[: TRAINING + 1])
