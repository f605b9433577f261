//! A production fit as text.

use crate::cli::print::{self, facts, fixed, interval, number, optional, percent, table, wide_table};
use crate::models::production::{
    Alternative, Dynamics, Harvest, Intervals, Production, ProjectedYear, Projection, Retrospective, Shape, StockYear,
};
use crate::wording::Wording;

pub(super) fn of(fit: &Production) -> String {
    let mut text = [trajectory(fit), series(fit)].concat();
    text.extend(fit.projections.iter().map(projection));
    text += &chances(fit);
    text.extend(fit.retrospective.iter().map(retrospective));
    text += &alternatives("With B1/K fixed:", &fit.profile);
    text += &alternatives("In each shape:", &fit.shapes);
    // The estimates come last, so that they stay on the screen.
    [text, print::checks(&fit.checks), summary(fit), estimates(fit)].concat()
}

fn shape(shape: Shape) -> &'static str {
    match shape {
        Shape::Schaefer => "Schaefer",
        Shape::Fox => "Fox",
        Shape::PellaTomlinson => "Pella-Tomlinson",
    }
}

fn yes(is_so: bool) -> String {
    if is_so { "yes" } else { "no" }.to_owned()
}

fn ratio(value: Option<f64>) -> String {
    Wording::english().optional(value, 3)
}

fn span(limits: Option<[f64; 2]>) -> String {
    limits.map(|[low, high]| format!("{} to {}", fixed(low, 3), fixed(high, 3))).unwrap_or_default()
}

/// A table without the columns that are blank throughout, as those of a bootstrap are when there was none.
fn filled_table<const N: usize>(headers: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = rows.into_iter().collect();
    let kept: Vec<usize> = (0..N).filter(|&i| rows.iter().any(|row| !row[i].is_empty())).collect();
    let headers = kept.iter().map(|&i| headers[i].to_owned()).collect();
    wide_table(headers, rows.iter().map(|row| kept.iter().map(|&i| row[i].clone()).collect()))
}

fn summary(fit: &Production) -> String {
    let dynamics = match fit.dynamics {
        Dynamics::Continuous => "continuous",
        Dynamics::Annual => "annual",
    };
    let mut found = vec![("Model", format!("{}, {dynamics}", shape(fit.shape))), ("Objective", number(fit.objective))];
    found.extend(fit.bootstrap.as_ref().map(|run| {
        (
            "Bootstrap trials",
            format!("{} ({} failed, {} at a bound; seed {})", run.trials, run.failed, run.at_bound, run.seed),
        )
    }));
    found.push(("Accepted", if fit.accepted { "yes" } else { "NO: it must not inform a quota" }.to_owned()));
    facts(found)
}

fn estimates(fit: &Production) -> String {
    let next_year = fit.trajectory.last().map_or(0, |last| last.year);
    let row = |name: &str, value: f64, limits: Option<fn(&Intervals) -> [f64; 2]>| {
        let [eighty, other] = [&fit.ci80, &fit.ci_other]
            .map(|found| found.as_ref().zip(limits).map(|(found, limits)| interval(limits(found))).unwrap_or_default());
        [name.to_owned(), number(value), eighty, other]
    };
    let rows = [
        row("MSY", fit.msy, Some(|ci| ci.msy)),
        row("K", fit.k, Some(|ci| ci.k)),
        row("Bmsy", fit.bmsy, None),
        row("Fmsy", fit.fmsy, Some(|ci| ci.fmsy)),
        row("r", fit.r, None),
        row("Exponent, n", fit.n, None),
        if fit.b1k_fixed { row("B1/K, fixed", fit.b1k, None) } else { row("B1/K", fit.b1k, Some(|ci| ci.b1k)) },
        row(&format!("B/Bmsy at the start of {next_year}"), fit.b_bmsy, Some(|ci| ci.b_bmsy)),
        row(&format!("F/Fmsy in {}", next_year - 1), fit.f_fmsy, Some(|ci| ci.f_fmsy)),
    ];
    let other = fit.ci_other.as_ref().map(|other| format!("{} interval", percent(other.level))).unwrap_or_default();
    filled_table(["Quantity", "Estimate", "80% interval", other.as_str()], rows)
}

fn series(fit: &Production) -> String {
    let rows = fit.series.iter().zip(&fit.q).map(|(series, &q)| {
        let observed = series.years.iter().filter(|year| year.observed.is_some()).count();
        [series.name.clone(), observed.to_string(), optional(q), optional(series.weight)]
    });
    table(["Series", "Years", "q", "Weight"], rows)
}

fn trajectory(fit: &Production) -> String {
    let row = |one: &StockYear| {
        [
            one.year.to_string(),
            optional(one.catch),
            number(one.biomass),
            fixed(one.b_bmsy, 3),
            span(one.b_bmsy_ci80),
            ratio(one.f_fmsy),
            span(one.f_fmsy_ci80),
        ]
    };
    let headers = ["Year", "Catch", "Biomass at start", "B/Bmsy", "80% interval", "F/Fmsy", "80% interval"];
    filled_table(headers, fit.trajectory.iter().map(row))
}

fn harvest(projection: &Projection) -> String {
    let words = Wording::english();
    match projection.harvest {
        Some(Harvest::Catch(catch)) => format!("a catch of {}", number(catch)),
        Some(Harvest::FMultiple(multiple)) => format!("{} × the last F", words.exact(multiple)),
        None => "the planned harvests".to_owned(),
    }
}

fn projection(projection: &Projection) -> String {
    let outcome = match projection.years_to_rebuild {
        _ if projection.collapses => "the stock cannot give this catch".to_owned(),
        Some(0) => "biomass stays at or above Bmsy".to_owned(),
        Some(years) => format!("years to rebuild to Bmsy: {years}"),
        None => "biomass ends below Bmsy".to_owned(),
    };
    let row = |one: &ProjectedYear| {
        [one.year.to_string(), fixed(one.b_bmsy, 3), span(one.b_bmsy_ci80), optional(one.catch), ratio(one.f_fmsy)]
    };
    let headers = ["Year", "B/Bmsy at start", "80% interval", "Catch", "F/Fmsy"];
    format!("Under {}, {outcome}:\n{}", harvest(projection), filled_table(headers, projection.years.iter().map(row)))
}

/// A column for each harvest. The plans start in the same year, and may end in different ones.
fn chances(fit: &Production) -> String {
    let longest = fit.projections.iter().map(|one| &one.years).max_by_key(|years| years.len());
    let Some(years) = longest.filter(|years| years.iter().any(|year| year.chance_above_bmsy.is_some())) else {
        return String::new();
    };
    let headers = std::iter::once("Year".to_owned()).chain(fit.projections.iter().map(harvest)).collect();
    let row = |(i, year): (usize, &ProjectedYear)| -> Vec<String> {
        let chance = |one: &Projection| one.years.get(i).and_then(|year| year.chance_above_bmsy).map(percent);
        let cells = fit.projections.iter().map(|one| chance(one).unwrap_or_default());
        std::iter::once(year.year.to_string()).chain(cells).collect()
    };
    format!(
        "The share of trials with biomass at or above Bmsy:\n{}",
        wide_table(headers, years.iter().enumerate().map(row))
    )
}

fn retrospective(runs: &Retrospective) -> String {
    let rows = runs.peels.iter().map(|peel| {
        [peel.last_year.to_string(), number(peel.msy), ratio(peel.b_bmsy.last().copied()), yes(peel.converged)]
    });
    table(["Data to", "MSY", "Last B/Bmsy", "Converged"], rows)
        + &facts([
            ("Mohn's rho, B/Bmsy", ratio(runs.mohn_rho_b_bmsy)),
            ("Mohn's rho, F/Fmsy", ratio(runs.mohn_rho_f_fmsy)),
            ("Hindcast error, MASE", ratio(runs.mase)),
        ])
}

fn alternatives(title: &str, fits: &[Alternative]) -> String {
    if fits.is_empty() {
        return String::new();
    }
    let row = |one: &Alternative| {
        [
            shape(one.shape).to_owned(),
            fixed(one.b1k, 2),
            number(one.objective),
            Wording::english().optional(one.aicc, 1),
            number(one.msy),
            number(one.k),
            fixed(one.b_bmsy, 3),
            fixed(one.f_fmsy, 3),
            yes(one.plausible),
            yes(one.accepted),
        ]
    };
    let headers = ["Shape", "B1/K", "Objective", "AICc", "MSY", "K", "B/Bmsy", "F/Fmsy", "Near the best", "Accepted"];
    format!("{title}\n{}", table(headers, fits.iter().map(row)))
}
