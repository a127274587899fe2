// Twins of analytics/alarms and analytics/evaluation, for previews. Tests hold each to the other.
// The data comes from analytics/workflows/detection/what_if.py.
(() => {
  const within = (day, span) => day >= span[0] && day <= span[1];

  function numbers({ scale, base64 }) {
    const bytes = atob(base64.replaceAll("-", "+").replaceAll("_", "/"));
    const steps = new Int16Array(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)).buffer);
    return Array.from(steps, (step) => (step === -32768 ? null : step / scale));
  }

  /** The data, with its packed scores and weekly quantiles as plain lists. */
  function unpacked(data) {
    const size = data.quantiles;
    const byWeek = (all) => data.mondays.map((_, week) => all.slice(week * size, (week + 1) * size));
    const turbines = data.turbines.map((turbine) => ({
      ...turbine,
      score: numbers(turbine.score),
      weeks: turbine.weeks && byWeek(numbers(turbine.weeks)),
    }));
    return { ...data, turbines };
  }

  function flags(runs, length) {
    const days = new Uint8Array(length);
    for (const [first, last] of runs) days.fill(1, first, last + 1);
    return days;
  }

  function raiseAlarms(score, on, rule, held) {
    const off = on - (1 - rule.off_share) * Math.abs(on);
    let [run, alarm] = [0, false];
    return score.map((value, day) => {
      if (value === null || on === null) return alarm;
      run = value > on ? run + 1 : 0;
      if (run >= rule.persistence) alarm = true;
      else if (value <= off && !held[day]) alarm = false;
      return alarm;
    });
  }

  /** The first and last abnormal day of each alarm period. Each period is one alert. */
  function alarmPeriods(abnormal, normal, renewals, clearDays) {
    const periods = [];
    let sinceAbnormal = 0;
    abnormal.forEach((isAbnormal, day) => {
      sinceAbnormal += normal[day] ? 1 : 0;
      if (!isAbnormal) return;
      const last = periods.at(-1);
      const over = !last || sinceAbnormal >= clearDays || renewals.some((at) => within(at, [last[1], day - 1]));
      if (over) periods.push([day, day]);
      else last[1] = day;
      sinceAbnormal = 0;
    });
    return periods;
  }

  /** Only a target that was last in alarm can show that it is over. */
  function normalDays(targets) {
    let lastInAlarm = targets;
    return Array.from(targets[0][0], (_, day) => {
      const inAlarm = targets.filter(([alarm]) => alarm[day]);
      if (inAlarm.length) lastInAlarm = inAlarm;
      return !inAlarm.length && lastInAlarm.some(([, , mayClear]) => mayClear[day]);
    });
  }

  /** One turbine under one threshold. */
  function evaluate(data, turbine, threshold) {
    const { score, siblings } = turbine;
    const daily = (runs) => flags(runs, score.length);
    const [held, others, excused] = [turbine.held, turbine.others, turbine.excused].map(daily);
    const alarm = raiseAlarms(score, threshold, data.rule, held);
    const mayClear = score.map((value, day) => value !== null && !held[day]);
    const abnormal = alarm.map((own, day) => own && (mayClear[day] || (score[day] !== null && score[day] > threshold)));
    const targets = [[alarm, abnormal, mayClear], ...siblings.map((each) => each.map(daily))];
    const periods = alarmPeriods(
      score.map((_, day) => targets.some(([, isAbnormal]) => isAbnormal[day])),
      normalDays(targets),
      turbine.renewals,
      data.clear_days,
    );
    const isFalse = ([first, last]) => last > data.training[1] && !excused.subarray(first, last + 1).includes(1);
    const falseAlerts = periods.filter(isFalse).length + turbine.other_alerts;
    const counted = alarm.map((own, day) => (own || others[day]) && !within(day, data.training));
    let [healthy, healthyInAlarm] = [0, 0];
    counted.forEach((inAlarm, day) => {
      if (score[day] === null || excused[day] || within(day, data.training)) return;
      healthy += 1;
      healthyInAlarm += inAlarm ? 1 : 0;
    });
    const leads = data.failures
      .filter((failure) => failure.turbine === turbine.name)
      .map(({ day, window }) => {
        const first = counted.findIndex((inAlarm, at) => inAlarm && window && within(at, window));
        return first < 0 ? null : day - first;
      });
    return { alarm, healthy, healthyInAlarm, leads, falseAlerts, years: turbine.years };
  }

  function scorecard(data, evaluated) {
    const sum = (key) => evaluated.reduce((total, each) => total + each[key], 0);
    const all = evaluated.flatMap((each) => each.leads);
    const { replacement, repair, inspection } = data.cost;
    const saved = (lead) =>
      lead === null ? -replacement : ((replacement - repair) * lead) / data.longest_lead;
    return {
      alarmShare: sum("healthyInAlarm") / sum("healthy"),
      falseAlerts: sum("falseAlerts"),
      years: sum("years"),
      failures: all.length,
      leads: all.filter((lead) => lead !== null).sort((a, b) => a - b),
      savings: all.reduce((total, lead) => total + saved(lead), 0) - sum("falseAlerts") * inspection,
    };
  }

  /** Linear interpolation in rising `xs`, level beyond their ends. */
  function interpolate(x, xs, ys) {
    const after = xs.findIndex((each) => each > x);
    if (after <= 0) return ys.at(after);
    const share = (x - xs[after - 1]) / (xs[after] - xs[after - 1]);
    return ys[after - 1] + share * (ys[after] - ys[after - 1]);
  }

  /** Exact where the rate is of days; where it is of samples, read from each week's quantiles. */
  function weeklyRates(data, turbine, threshold, alarm) {
    if (turbine.weeks) {
      return turbine.weeks.map((quantiles) => {
        const above = quantiles.map((_, at) => 1 - at / (quantiles.length - 1));
        return quantiles[0] === null ? null : interpolate(threshold, quantiles, above);
      });
    }
    return data.mondays.map((monday) => {
      let [evaluated, inAlarm] = [0, 0];
      for (let day = monday; day < monday + 7; day++) {
        if ((turbine.score[day] ?? null) === null) continue;
        evaluated += 1;
        inAlarm += alarm[day] ? 1 : 0;
      }
      return evaluated ? inAlarm / evaluated : null;
    });
  }

  /** The least injected size that is caught often enough; Infinity if none, null without trials. */
  function smallestCaught({ trials, enough }, speed, thresholds) {
    const valid = trials.filter((t) => t.speed === speed && !(t.untouched > thresholds[t.turbine]));
    let smallest = valid.length ? Infinity : null;
    for (const size of [...new Set(valid.map((t) => t.size))].sort((a, b) => b - a)) {
      const tried = valid.filter((t) => t.size === size);
      if (tried.filter((t) => t.injected > thresholds[t.turbine]).length < enough * tried.length) break;
      smallest = size;
    }
    return smallest;
  }

  Object.assign(windwatch, { unpacked, raiseAlarms, evaluate, scorecard, interpolate, weeklyRates, smallestCaught });
})();
