//! Plots of dive surveys.

use crate::models::survey::biomass::Adults;
use crate::models::survey::design::Design;
use crate::models::survey::{StratumResult, Survey};
use crate::note::note;
use crate::report::chart::{Chart, Figure, Point, Span};
use crate::wording::Wording;

fn density_axis(adults_told_apart: bool, words: &Wording) -> &str {
    if adults_told_apart { words.get("chart_survey.adults_per_ha") } else { words.get("chart_survey.conch_per_ha") }
}

/// One ground's surveys. `levels` are the limit and the target, in adults per hectare.
pub(crate) fn density(
    surveys: &[Survey],
    adults: Option<&Adults>,
    levels: Option<[f64; 2]>,
    words: &Wording,
) -> Vec<Figure> {
    if surveys.is_empty() {
        return Vec::new();
    }
    let only_adults = surveys.iter().all(|survey| survey.adults_told_apart);
    let intervals =
        surveys.iter().filter_map(|survey| survey.ci95.map(|[low, high]| (f64::from(survey.year), low, high)));
    let mut chart =
        Chart::new(words.get("chart_survey.year"), density_axis(only_adults, words)).whole_x().whiskers("", intervals);
    for (told_apart, label) in [(true, words.get("chart_survey.adults")), (false, words.get("chart_survey.all_conch"))]
    {
        let alike = surveys.iter().filter(|survey| survey.adults_told_apart == told_apart);
        let points: Vec<Point> = alike.map(|survey| (f64::from(survey.year), survey.density_per_ha)).collect();
        if !points.is_empty() {
            chart = chart.points(label, points);
        }
    }
    if let Some(adults) = adults.filter(|adults| adults.fraction.is_some()) {
        chart =
            chart.points(words.get("chart_survey.estimated_adults"), [(f64::from(adults.year), adults.density_per_ha)]);
    }
    let mut caption = vec![words.get("chart_survey.density_figure").to_owned()];
    if let Some([limit, target]) = levels {
        chart = chart.level(words.get("chart_survey.limit"), limit).level(words.get("chart_survey.target"), target);
        caption.push(words.say(&note!("chart_survey.levels", limit = limit, target = target)));
        caption.extend((!only_adults).then(|| words.get("chart_survey.with_juveniles").to_owned()));
    }
    vec![chart.figure("density", caption.join(" "))]
}

/// Nothing for a survey of one stratum.
pub(crate) fn strata(survey: &Survey, words: &Wording) -> Vec<Figure> {
    if survey.strata.len() < 2 {
        return Vec::new();
    }
    let placed = || survey.strata.iter().enumerate().map(|(i, stratum)| (i as f64, stratum));
    let error = |(x, stratum): (f64, &StratumResult)| -> Option<Span> {
        stratum.se.map(|se| (x, (stratum.density_per_ha - se).max(0.0), stratum.density_per_ha + se))
    };
    let chart = Chart::new(words.get("chart_survey.stratum"), density_axis(survey.adults_told_apart, words))
        .categories(survey.strata.iter().map(|stratum| stratum.stratum.clone()).collect())
        .bars("", placed().map(|(x, stratum)| (x, stratum.density_per_ha)))
        .whiskers("", placed().filter_map(error))
        .level(words.get("chart_survey.mean"), survey.density_per_ha);
    vec![chart.figure("strata", words.say(&note!("chart_survey.strata_figure", year = survey.year)))]
}

/// A map of the stations, or nothing if none has a position.
pub(crate) fn stations(survey: &Survey, words: &Wording) -> Vec<Figure> {
    let mut classes: [Vec<Point>; 3] = Default::default();
    for station in survey.strata.iter().flat_map(|stratum| &stratum.sampled) {
        let class = match station.density_per_ha {
            density if density <= 0.0 => 0,
            density if density < survey.density_per_ha => 1,
            _ => 2,
        };
        classes[class].extend(station.longitude.zip(station.latitude));
    }
    let shown: usize = classes.iter().map(Vec::len).sum();
    if shown == 0 {
        return Vec::new();
    }
    let [none, below, above] = classes;
    let axes = Chart::new(words.get("chart_survey.longitude"), words.get("chart_survey.latitude")).free_y();
    // An empty class keeps its place, so that a symbol means the same on every map. Most stations may be empty, and lie beneath.
    let chart = Chart { map: true, ..axes }
        .points(words.get("chart_survey.at_mean"), above)
        .points(words.get("chart_survey.below_mean"), below)
        .cloud(words.get("chart_survey.none_found"), none);
    let key = if survey.adults_told_apart { "chart_survey.adults_map" } else { "chart_survey.conch_map" };
    let caption = [
        note!(key, year = survey.year, density = survey.density_per_ha),
        note!("chart_survey.mapped", shown = shown, stations = survey.stations),
    ];
    vec![chart.figure("stations", caption.map(|sentence| words.say(&sentence)).join(" "))]
}

pub(crate) fn design(design: &Design, words: &Wording) -> Figure {
    let placed = || design.strata.iter().enumerate().map(|(i, stratum)| (i as f64, stratum));
    Chart::new(words.get("chart_survey.stratum"), words.get("chart_survey.stations"))
        .categories(design.strata.iter().map(|stratum| stratum.stratum.clone()).collect())
        .bars(words.get("chart_survey.needed"), placed().map(|(x, stratum)| (x, stratum.stations as f64)))
        .points(design.year.to_string(), placed().map(|(x, stratum)| (x, stratum.stations_before as f64)))
        .figure("design", words.say(&note!("chart_survey.design_figure", year = design.year, cv = design.target_cv)))
}
