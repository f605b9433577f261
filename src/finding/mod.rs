//! From evidence to criteria, outcome and quota.

mod criteria;
pub(crate) mod evidence;
mod figures;
#[cfg(test)]
mod tests;
pub(crate) mod thresholds;

pub(crate) use criteria::{Criterion, Status, shown};
pub(crate) use figures::{FromFit, FromSurvey};
use schemars::JsonSchema;
use serde::Serialize;

use self::evidence::Evidence;
use self::thresholds::Thresholds;
use crate::note::{Note, note};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Positive,
    Conditional,
    Negative,
    Insufficient,
}

impl Outcome {
    pub(crate) fn name(self) -> &'static str {
        ["positive", "conditional", "negative", "insufficient"][self as usize]
    }

    pub(crate) fn allows_export(self) -> bool {
        matches!(self, Self::Positive | Self::Conditional)
    }
}

/// All weights are 100% clean meat for a calendar year.
#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct Finding {
    pub(crate) outcome: Outcome,
    /// Why the outcome is what it is.
    pub(crate) reason: Note,
    /// The smaller of the figures that exist.
    pub(crate) sustainable_catch_kg: Option<f64>,
    pub(crate) export_quota_kg: f64,
    /// As given, or else the mean of the last three years' landings.
    pub(crate) domestic_kg: Option<f64>,
    pub(crate) domestic_given: bool,
    /// Null counts as 0.
    pub(crate) unreported_kg: Option<f64>,
    pub(crate) proposed_export_kg: Option<f64>,
    pub(crate) criteria: Vec<Criterion>,
    /// Of a conditional finding.
    pub(crate) conditions: Vec<Note>,
    /// The data that would settle an insufficient one.
    pub(crate) needs: Vec<Note>,
    pub(crate) from_survey: Option<FromSurvey>,
    pub(crate) from_fit: Option<FromFit>,
}

pub(crate) fn decide(evidence: &Evidence, limits: &Thresholds) -> Finding {
    let from_survey = evidence.survey.as_ref().and_then(|survey| figures::from_survey(survey, evidence, limits));
    let from_fit = figures::from_fit(evidence, from_survey.as_ref(), limits);
    let sustainable = from_survey
        .iter()
        .filter_map(|figure| figure.catch_kg)
        .chain(from_fit.iter().map(|figure| figure.catch_kg))
        .reduce(f64::min);
    let criteria = vec![
        criteria::density(evidence, from_survey.as_ref(), limits),
        criteria::biomass(evidence, from_fit.as_ref(), limits),
        criteria::pressure(evidence, sustainable),
        criteria::trend(evidence, limits),
        criteria::removals(evidence, from_survey.as_ref(), limits),
    ];
    let domestic = evidence.domestic_kg.or_else(|| evidence.recent_landings());
    // A millionth keeps arithmetic that is whole on paper from losing a kilogram to rounding.
    let room = sustainable
        .zip(domestic)
        .map_or(0.0, |(catch, domestic)| (catch - domestic - evidence.unreported() + 1e-6).floor().max(0.0));
    let current = evidence.survey.as_ref().filter(|survey| limits.is_current(survey.year, evidence.data_year));
    let lacking = current.filter(|survey| survey.biomass_kg.is_none());
    let mut needs = Vec::new();
    let mut conditions: Vec<Note> = Vec::new();
    let (outcome, reason) = if criteria.iter().any(|criterion| criterion.status == Status::Fail) {
        (Outcome::Negative, note!("reason.fails"))
    } else if let Some(survey) = lacking {
        needs.push(if survey.lacks_fraction { note!("need.fraction") } else { note!("need.weight") });
        (Outcome::Insufficient, note!("reason.survey_incomplete"))
    } else if sustainable.is_none() {
        needs = vec![note!("need.survey", df = limits.survey_df), note!("need.index", years = limits.index_years)];
        (Outcome::Insufficient, note!("reason.no_figure"))
    } else if room == 0.0 && evidence.domestic_kg.is_none() {
        needs.push(note!("need.domestic"));
        (Outcome::Insufficient, note!("reason.no_room_assumed"))
    } else if room == 0.0 {
        (Outcome::Negative, note!("reason.no_room"))
    } else {
        let too_much = evidence
            .proposed_export_kg
            .filter(|&proposed| proposed > room)
            .map(|proposed| note!("condition.proposed", proposed = proposed, quota = room));
        for condition in too_much.into_iter().chain(criteria.iter().flat_map(|criterion| criterion.conditions.clone()))
        {
            if !conditions.contains(&condition) {
                conditions.push(condition);
            }
        }
        if conditions.is_empty() {
            (Outcome::Positive, note!("reason.positive"))
        } else {
            (Outcome::Conditional, note!("reason.conditional"))
        }
    };
    Finding {
        outcome,
        reason,
        sustainable_catch_kg: sustainable,
        export_quota_kg: if outcome.allows_export() { room } else { 0.0 },
        domestic_kg: domestic,
        domestic_given: evidence.domestic_kg.is_some(),
        unreported_kg: evidence.unreported_kg,
        proposed_export_kg: evidence.proposed_export_kg,
        criteria,
        conditions,
        needs,
        from_survey,
        from_fit,
    }
}

/// The finding under one changed assumption. The production fit is not made again.
#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct Sensitivity {
    pub(crate) assumption: Note,
    pub(crate) outcome: Outcome,
    pub(crate) sustainable_catch_kg: Option<f64>,
    pub(crate) export_quota_kg: f64,
}

pub(crate) fn sensitivity(evidence: &Evidence, limits: &Thresholds) -> Vec<Sensitivity> {
    const CHANGE: f64 = 0.2;
    let mut rows = Vec::new();
    let mut vary = |assumption: Note, change: &dyn Fn(&mut Evidence, &mut Thresholds)| {
        let (mut evidence, mut limits) = (evidence.clone(), limits.clone());
        change(&mut evidence, &mut limits);
        let Finding { outcome, sustainable_catch_kg, export_quota_kg, .. } = decide(&evidence, &limits);
        rows.push(Sensitivity { assumption, outcome, sustainable_catch_kg, export_quota_kg });
    };
    let scale = |evidence: &mut Evidence, biomass: f64, density: f64| {
        if let Some(survey) = &mut evidence.survey {
            (survey.biomass_kg, survey.density, survey.lower_95) = (
                survey.biomass_kg.map(|kg| kg * biomass),
                survey.density * density,
                survey.lower_95.map(|lower| lower * density),
            );
        }
    };
    vary(note!("vary.base"), &|_, _| ());
    if evidence.survey.as_ref().is_some_and(|survey| survey.biomass_kg.is_some()) {
        for (density, weight, factor) in [
            ("vary.density_lower", "vary.weight_lower", 1.0 - CHANGE),
            ("vary.density_higher", "vary.weight_higher", 1.0 + CHANGE),
        ] {
            vary(note!(density, share = CHANGE), &|evidence, _| scale(evidence, factor, factor));
            vary(note!(weight, share = CHANGE), &|evidence, _| scale(evidence, factor, 1.0));
        }
        vary(note!("vary.rate", rate = limits.harvest_rate / 2.0), &|_, limits| limits.harvest_rate /= 2.0);
    }
    if evidence.fit.as_ref().is_some_and(|fit| fit.accepted) {
        vary(note!("vary.msy", share = CHANGE), &|evidence, _| {
            evidence.fit.iter_mut().for_each(|fit| fit.msy *= 1.0 - CHANGE)
        });
        vary(note!("vary.status", share = CHANGE), &|evidence, _| {
            evidence.fit.iter_mut().for_each(|fit| fit.b_bmsy *= 1.0 - CHANGE)
        });
    }
    let more = (2.0 * evidence.unreported()).max(CHANGE * evidence.recent_landings().unwrap_or(0.0)).round();
    if more > 0.0 {
        vary(note!("vary.unreported", kg = more), &|evidence, _| evidence.unreported_kg = Some(more));
    }
    rows
}
