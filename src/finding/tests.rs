use super::evidence::{FitEvidence, SurveyEvidence};
use super::*;

/// 120 adults per hectare and 200 t, known exactly, so the survey's figure is 8% of that.
fn healthy() -> Evidence {
    let survey = SurveyEvidence {
        year: 2023,
        density: 120.0,
        lower_95: Some(120.0),
        df: 30,
        adults_told_apart: true,
        biomass_kg: Some(200_000.0),
        biomass_cv: Some(0.0),
        ..Default::default()
    };
    let landings = (2018..=2024).map(|year| (year, 10_000.0)).collect();
    Evidence {
        data_year: 2024,
        landings,
        domestic_kg: Some(3000.0),
        unreported_kg: Some(1000.0),
        survey: Some(survey),
        ..Default::default()
    }
}

fn found(change: impl Fn(&mut Evidence, &mut SurveyEvidence)) -> (Outcome, f64) {
    let mut evidence = healthy();
    let mut survey = evidence.survey.take().unwrap();
    change(&mut evidence, &mut survey);
    evidence.survey = Some(survey).filter(|survey| survey.year != 0);
    let finding = decide(&evidence, &Thresholds::default());
    (finding.outcome, finding.export_quota_kg)
}

fn fit(b_bmsy: f64, k: f64) -> Option<FitEvidence> {
    Some(FitEvidence { accepted: true, msy: 20_000.0, k, b_bmsy, f_fmsy: 0.5 })
}

#[test]
fn the_survey_rule_worked_by_hand() {
    assert_eq!(found(|_, _| ()), (Outcome::Positive, 12_000.0));
    assert_eq!(found(|_, survey| survey.density = 80.0), (Outcome::Conditional, 8800.0));
    assert_eq!(found(|_, survey| survey.density = 55.9), (Outcome::Negative, 0.0));
    // t for 80% on 30 degrees of freedom is 0.8538.
    assert_eq!(found(|_, survey| survey.biomass_cv = Some(0.1)), (Outcome::Positive, 10_633.0));
    // 20 t over the figure leaves 90% of the stock.
    assert_eq!(found(|evidence, _| _ = evidence.landings.insert(2023, 35_000.0)), (Outcome::Positive, 10_400.0));
}

#[test]
fn gaps_are_assumed_against_the_quota_or_stop_it() {
    assert_eq!(found(|evidence, _| evidence.domestic_kg = None), (Outcome::Conditional, 5000.0));
    assert_eq!(found(|evidence, _| evidence.domestic_kg = Some(15_000.0)), (Outcome::Negative, 0.0));
    assert_eq!(
        found(|evidence, _| (evidence.domestic_kg, evidence.landings) = (None, Default::default())),
        (Outcome::Insufficient, 0.0)
    );
    assert_eq!(found(|_, survey| survey.year = 2018), (Outcome::Insufficient, 0.0));
    assert_eq!(found(|_, survey| survey.df = 8), (Outcome::Insufficient, 0.0));
    assert_eq!(
        found(|evidence, survey| (evidence.fit, survey.biomass_kg) = (fit(1.2, 4e5), None)),
        (Outcome::Insufficient, 0.0)
    );
}

#[test]
fn the_fit_rule_worked_by_hand() {
    assert_eq!(found(|evidence, _| evidence.fit = fit(1.2, 4e5)), (Outcome::Positive, 11_000.0));
    assert_eq!(
        found(|evidence, survey| (evidence.fit, survey.year) = (fit(0.8, 4e5), 0)),
        (Outcome::Conditional, 5600.0)
    );
    assert_eq!(found(|evidence, _| evidence.fit = fit(0.69, 4e5)), (Outcome::Negative, 0.0));
    // A K below what the divers counted cannot fail the ground, and allows only recent removals.
    assert_eq!(found(|evidence, _| evidence.fit = fit(0.3, 1e5)), (Outcome::Conditional, 7000.0));
    let rejected = fit(0.3, 4e5).map(|fit| FitEvidence { accepted: false, ..fit });
    assert_eq!(found(|evidence, _| evidence.fit = rejected.clone()), (Outcome::Conditional, 12_000.0));
}
