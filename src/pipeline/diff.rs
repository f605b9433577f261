//! What changed between two runs: in data, settings, estimates and outcomes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};

use super::finished::items;
use super::manifest::{MANIFEST, Manifest, read_json};
use crate::error::Result;

#[derive(Debug, Serialize)]
pub(crate) struct Change {
    pub(crate) ground: Option<String>,
    pub(crate) what: String,
    /// Null where the run has none.
    pub(crate) old: Value,
    pub(crate) new: Value,
}

#[derive(Debug, Serialize)]
pub(crate) struct Diff {
    pub(crate) outcomes: Vec<Change>,
    pub(crate) estimates: Vec<Change>,
    pub(crate) data: Vec<Change>,
    pub(crate) settings: Vec<Change>,
}

/// Values by ground and name.
type Facts = BTreeMap<(Option<String>, String), Value>;

fn leaves(value: &Value, path: &str, ground: &Option<String>, facts: &mut Facts) {
    let below = |part: &str| if path.is_empty() { part.to_owned() } else { format!("{path}.{part}") };
    match value {
        Value::Object(map) => map.iter().for_each(|(name, value)| leaves(value, &below(name), ground, facts)),
        Value::Array(list) if path == "grounds" => {
            list.iter().for_each(|item| leaves(item, "", &item["name"].as_str().map(String::from), facts))
        }
        Value::Array(list) if list.iter().all(Value::is_object) => {
            list.iter().enumerate().for_each(|(i, item)| leaves(item, &format!("{path}[{}]", i + 1), ground, facts))
        }
        _ => _ = facts.insert((ground.clone(), path.to_owned()), value.clone()),
    }
}

/// Outcomes, estimates, data and settings.
fn facts(folder: &Path) -> Result<[Facts; 4]> {
    const ESTIMATES: [(&str, &str); 11] = [
        ("sustainable catch (kg)", "/finding/sustainable_catch_kg"),
        ("latest survey", "/adults/year"),
        ("adults per hectare", "/adults/density_per_ha"),
        ("adult biomass (kg)", "/adults/biomass_kg"),
        ("fit accepted", "/production/accepted"),
        ("MSY (kg)", "/production/msy"),
        ("K (kg)", "/production/k"),
        ("B/Bmsy", "/production/b_bmsy"),
        ("F/Fmsy", "/production/f_fmsy"),
        ("catch-curve Z", "/catch_curve/z"),
        ("catch-curve F", "/catch_curve/f"),
    ];
    let (results, manifest): (Value, Manifest) = (read_json(folder, "results.json")?, read_json(folder, MANIFEST)?);
    let [mut outcomes, mut estimates, mut data, mut settings] = <[Facts; 4]>::default();
    outcomes.insert((None, "national export quota (kg)".to_owned()), results["export_quota_kg"].clone());
    for ground in items(&results["grounds"]) {
        let (finding, at) = (&ground["finding"], |what: String| (ground["name"].as_str().map(String::from), what));
        outcomes.extend(
            [("outcome", "outcome"), ("export quota (kg)", "export_quota_kg")]
                .map(|(what, key)| (at(what.to_owned()), finding[key].clone())),
        );
        outcomes.extend(items(&finding["criteria"]).iter().map(|criterion| {
            (at(format!("criterion: {}", criterion["name"].as_str().unwrap_or_default())), criterion["status"].clone())
        }));
        estimates.extend(
            ESTIMATES
                .map(|(what, pointer)| (at(what.to_owned()), ground.pointer(pointer).cloned().unwrap_or_default())),
        );
        estimates.extend(
            items(&ground["cpue"]["index"])
                .last()
                .map(|year| (at("latest catch-rate index".to_owned()), year["index"].clone())),
        );
        for (list, what, key) in [
            (&ground["landings"], "landings (kg)", "clean_kg"),
            (&ground["surveys"], "surveyed density", "density_per_ha"),
            (&ground["cpue"]["index"], "trips", "trips"),
        ] {
            data.extend(items(list).iter().map(|year| (at(format!("{what}, {}", year["year"])), year[key].clone())));
        }
    }
    data.extend(
        manifest.inputs.iter().map(|input| ((None, format!("SHA-256 of {}", input.name)), json!(input.sha256))),
    );
    leaves(&manifest.settings.unwrap_or_default(), "", &None, &mut settings);
    settings.insert((None, "version of lambi".to_owned()), json!(manifest.version));
    Ok([outcomes, estimates, data, settings])
}

pub(crate) fn between(old: &Path, new: &Path) -> Result<Diff> {
    let (old, new) = (facts(old)?, facts(new)?);
    let [outcomes, estimates, data, settings] = [0, 1, 2, 3].map(|part| {
        let names: BTreeSet<_> = old[part].keys().chain(new[part].keys()).collect();
        let change = |name: &(Option<String>, String)| {
            let [old, new] = [&old, &new].map(|facts| facts[part].get(name).cloned().unwrap_or_default());
            let is_same = old.as_f64().zip(new.as_f64()).map_or(old == new, |(a, b)| (a - b).abs() <= 1e-9 * a.abs());
            (!is_same).then(|| Change { ground: name.0.clone(), what: name.1.clone(), old, new })
        };
        names.into_iter().filter_map(change).collect()
    });
    Ok(Diff { outcomes, estimates, data, settings })
}
