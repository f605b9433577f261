//! Typed records: what `ingest` hands to the models.

/// One transect. A station may have several.
#[derive(Debug, Clone)]
pub(crate) struct Transect {
    pub(crate) ground: String,
    pub(crate) year: i32,
    pub(crate) stratum: String,
    pub(crate) station: String,
    pub(crate) area_m2: f64,
    /// Adults where they are told apart, else all conch.
    pub(crate) count: f64,
    pub(crate) adults_told_apart: bool,
    pub(crate) juveniles: Option<f64>,
    /// (longitude, latitude)
    pub(crate) position: Option<(f64, f64)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Stratum {
    pub(crate) ground: String,
    /// `None` serves every year that has no areas of its own.
    pub(crate) year: Option<i32>,
    pub(crate) name: String,
    pub(crate) area_ha: f64,
}

/// One measured animal, or `frequency` alike.
#[derive(Debug, Clone, Default)]
pub(crate) struct Specimen {
    pub(crate) ground: Option<String>,
    pub(crate) year: Option<i32>,
    /// 100% clean meat.
    pub(crate) weight_g: Option<f64>,
    pub(crate) length_mm: Option<f64>,
    pub(crate) lip_mm: Option<f64>,
    pub(crate) frequency: f64,
}

/// A sample of measured animals.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sample {
    pub(crate) specimens: Vec<Specimen>,
    /// The table had a frequency column, so its weights may be the lower limits of classes.
    pub(crate) tallied: bool,
    /// What the weights as written were multiplied by to give clean meat.
    pub(crate) to_clean: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TagPeriod {
    pub(crate) period: i32,
    pub(crate) recovered: f64,
    pub(crate) effort: f64,
}
