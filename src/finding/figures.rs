//! The two figures for a sustainable catch: from a survey, and from a production fit. Each keeps its arithmetic.

use schemars::JsonSchema;
use serde::Serialize;

use super::evidence::{Evidence, SurveyEvidence};
use super::thresholds::Thresholds;
use crate::stats::distributions::t_quantile;

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct YearSince {
    pub(crate) year: i32,
    /// Landings and unreported catch.
    pub(crate) removals_kg: f64,
    pub(crate) excess_kg: f64,
    /// The year has no records.
    pub(crate) filled: bool,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct FromSurvey {
    pub(crate) year: i32,
    pub(crate) density_per_ha: f64,
    pub(crate) biomass_kg: f64,
    pub(crate) cv: Option<f64>,
    pub(crate) t: Option<f64>,
    /// Biomass at the precautionary percentile.
    pub(crate) low_biomass_kg: f64,
    pub(crate) first_rate: f64,
    pub(crate) first_catch_kg: f64,
    pub(crate) since: Vec<YearSince>,
    pub(crate) excess_kg: f64,
    /// The share of the surveyed biomass that overfishing since has left.
    pub(crate) share_left: f64,
    pub(crate) density_now_per_ha: f64,
    pub(crate) low_biomass_now_kg: f64,
    pub(crate) rate: f64,
    /// Null for a survey that is old or has too few degrees of freedom.
    pub(crate) catch_kg: Option<f64>,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct FromFit {
    pub(crate) msy_kg: f64,
    pub(crate) b_bmsy: f64,
    /// The survey found more than the fit's K, so the figure is the mean of recent removals.
    pub(crate) contradicted: bool,
    pub(crate) catch_kg: f64,
}

pub(super) fn from_survey(survey: &SurveyEvidence, evidence: &Evidence, limits: &Thresholds) -> Option<FromSurvey> {
    let biomass_kg = survey.biomass_kg?;
    let rate = |density: f64| {
        if density < limits.density_limit {
            0.0
        } else {
            limits.harvest_rate * (density / limits.density_target).min(1.0)
        }
    };
    let t = (survey.df > 0).then(|| t_quantile(1.0 - limits.biomass_percentile / 100.0, survey.df as f64));
    let low_biomass_kg = t.zip(survey.biomass_cv).map_or(0.0, |(t, cv)| biomass_kg * (1.0 - t * cv).max(0.0));
    let first_catch_kg = rate(survey.density) * low_biomass_kg;
    let year = |year: i32| {
        let removals_kg = evidence.landings_in(year) + evidence.unreported();
        YearSince {
            year,
            removals_kg,
            excess_kg: (removals_kg - first_catch_kg).max(0.0),
            filled: !evidence.landings.contains_key(&year),
        }
    };
    let since: Vec<YearSince> = (survey.year..=evidence.data_year).map(year).collect();
    let excess_kg: f64 = since.iter().map(|year| year.excess_kg).sum();
    let share_left = if excess_kg > 0.0 { (1.0 - excess_kg / biomass_kg).max(0.0) } else { 1.0 };
    let (density_now_per_ha, low_biomass_now_kg) = (survey.density * share_left, low_biomass_kg * share_left);
    let gives_figure = limits.is_current(survey.year, evidence.data_year) && survey.df as f64 >= limits.survey_df;
    Some(FromSurvey {
        year: survey.year,
        density_per_ha: survey.density,
        biomass_kg,
        cv: survey.biomass_cv,
        t,
        low_biomass_kg,
        first_rate: rate(survey.density),
        first_catch_kg,
        since,
        excess_kg,
        share_left,
        density_now_per_ha,
        low_biomass_now_kg,
        rate: rate(density_now_per_ha),
        catch_kg: gives_figure.then(|| rate(density_now_per_ha) * low_biomass_now_kg),
    })
}

pub(super) fn from_fit(evidence: &Evidence, survey: Option<&FromSurvey>, limits: &Thresholds) -> Option<FromFit> {
    let fit = evidence.fit.as_ref().filter(|fit| fit.accepted)?;
    let index_falls = evidence.index_trends.iter().any(|trend| trend.p_falling < limits.trend_p);
    let contradicted = !index_falls
        && survey
            .is_some_and(|survey| limits.is_current(survey.year, evidence.data_year) && fit.k < survey.low_biomass_kg);
    let catch_kg = if contradicted {
        evidence.recent_landings()? + evidence.unreported()
    } else {
        limits.msy_share * fit.msy * fit.b_bmsy.min(1.0).powi(2)
    };
    Some(FromFit { msy_kg: fit.msy, b_bmsy: fit.b_bmsy, contradicted, catch_kg })
}
