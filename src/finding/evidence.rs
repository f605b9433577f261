//! What the rules look at: the few figures of each stage, and nothing of how they were got.

use std::collections::BTreeMap;

use crate::models::survey::change::Trend;

#[derive(Debug, Clone, Default)]
pub(crate) struct Evidence {
    pub(crate) data_year: i32,
    /// Clean kilograms, for the years up to `data_year` that have records.
    pub(crate) landings: BTreeMap<i32, f64>,
    /// Of the data year's rows.
    pub(crate) set_aside_share: f64,
    /// Years without records whose catch a production fit had to interpolate.
    pub(crate) filled_for_fit: Vec<i32>,
    pub(crate) domestic_kg: Option<f64>,
    pub(crate) unreported_kg: Option<f64>,
    pub(crate) proposed_export_kg: Option<f64>,
    pub(crate) survey: Option<SurveyEvidence>,
    pub(crate) fit: Option<FitEvidence>,
    /// F and M of a current catch curve that passed its checks.
    pub(crate) catch_curve: Option<(f64, f64)>,
    pub(crate) density_trend: Option<Trend>,
    pub(crate) index_trends: Vec<Trend>,
}

/// The latest survey.
#[derive(Debug, Clone, Default)]
pub(crate) struct SurveyEvidence {
    pub(crate) year: i32,
    /// Adults per hectare; all conch when `lacks_fraction`, which is then an upper bound.
    pub(crate) density: f64,
    pub(crate) lower_95: Option<f64>,
    pub(crate) df: usize,
    pub(crate) adults_told_apart: bool,
    pub(crate) lacks_fraction: bool,
    pub(crate) unsampled_share: f64,
    pub(crate) biomass_kg: Option<f64>,
    pub(crate) biomass_cv: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct FitEvidence {
    pub(crate) accepted: bool,
    pub(crate) msy: f64,
    pub(crate) k: f64,
    pub(crate) b_bmsy: f64,
    pub(crate) f_fmsy: f64,
}

impl Evidence {
    pub(super) fn unreported(&self) -> f64 {
        self.unreported_kg.unwrap_or(0.0)
    }

    /// What a year without records counts as: the largest of the last five recorded.
    pub(crate) fn stand_in_landings(&self) -> f64 {
        self.landings.values().rev().take(5).copied().fold(0.0, f64::max)
    }

    pub(super) fn landings_in(&self, year: i32) -> f64 {
        self.landings.get(&year).copied().unwrap_or_else(|| self.stand_in_landings())
    }

    /// The mean of the last three years that have records.
    pub(super) fn recent_landings(&self) -> Option<f64> {
        let recent: Vec<f64> = self.landings.values().rev().take(3).copied().collect();
        (!recent.is_empty()).then(|| crate::stats::summary::mean(&recent))
    }
}
