//! ASPIC 5 input files, read unchanged: another way to state a production problem.

mod lines;

use self::lines::{Lines, number};
use crate::error::Result;
use crate::limits;
use crate::models::production::{Harvest, Loss, Problem, Productivity, Request, Series, Shape, Timing, exponent_for};

const SHAPES: [&str; 4] = ["LOGISTIC", "FOX", "GENFIT", "GENGRID"];
const CODES: [&str; 8] = ["CC", "CE", "I0", "I1", "I2", "B0", "B1", "B2"];

/// Whether the text opens as an ASPIC file of any version does.
pub(crate) fn is_input(text: &str) -> bool {
    let first = text.trim_start().trim_start_matches(['"', '\'']).to_uppercase().chars().take(12).collect::<String>();
    let word = first.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
    ["FIT", "BOT", "IRF", "ASPIC"].contains(&word)
}

/// `warnings` gains what the file holds and does not use.
pub(crate) fn read_input(file: &str, text: &str, warnings: &mut Vec<String>) -> Result<(Problem, Request)> {
    const ONLY_FIVE: &str =
        "lambi reads the input files of ASPIC 5. Give the data as a table of year, catch and index instead.";
    let mut lines = Lines::new(file, text);
    let mut first = lines.values("the mode")?;
    while first.is_empty() {
        first = lines.values("the mode")?;
    }
    if let Some(version) = first.first().filter(|word| word.to_uppercase().starts_with("ASPIC")) {
        let version: String = version.chars().filter(char::is_ascii_digit).take(1).collect();
        return Err(lines.error(format!("this is an ASPIC {version} file"), ONLY_FIVE));
    }
    let mode = lines.choice("a mode", first.first(), &["FIT", "BOT", "IRF"])?;
    lines.title("the title", &SHAPES)?;
    let model = lines.values("the model")?;
    if model.first().is_some_and(|word| ["YLD", "EFT", "EFF"].contains(&word.to_uppercase().as_str())) {
        return Err(lines.error("this is an ASPIC 3 file: it names no shape", ONLY_FIVE));
    }
    let shape = lines.choice("a shape", model.first(), &SHAPES)?;
    let by_effort = lines.choice("a conditioning", model.get(1), &["YLD", "EFT"])? == "EFT";
    let loss = lines.choice("an objective", model.get(2), &["SSE", "WTDSSE", "LAV"])?;
    let general = match model[3..].iter().map_while(|value| number(value)).collect::<Vec<_>>()[..] {
        _ if !shape.starts_with("GEN") => None,
        [low, high, third, factor, ..] if 1.0 <= low && low <= high && high <= 99.0 && third >= 0.5 && factor > 1.0 => {
            Some((low, high, third, factor))
        }
        _ => {
            return Err(lines.error(
                format!("{shape} lacks its four numbers"),
                "Give the lowest and highest Bmsy/K in percent, a start or step, and a factor above 1.",
            ));
        }
    };
    lines.line("the verbosity")?;
    let (trials, level) = lines.count("the number of bootstrap trials", 0, limits::TRIALS)?;
    for what in ["the Monte Carlo search", "the simplex tolerance", "the restart tolerance", "the tolerance for F"] {
        lines.numbers(what, 1, false)?;
    }
    let max_f = at_least(&mut lines, "the largest F", 1, 1e-3)?[0].min(30.0);
    let b1_penalty = at_least(&mut lines, "the weight of the B1 penalty", 1, 0.0)?[0];
    let count = lines.count("the number of series", 1, limits::SERIES)?.0;
    let weights = at_least(&mut lines, "the series' weights", count, 0.0)?;
    let mut guess = [0.0; 3];
    for (value, what) in guess.iter_mut().zip(["the guess of B1/K", "the guess of MSY", "the guess of K"]) {
        *value = at_least(&mut lines, what, 1, 1e-30)?[0];
    }
    let q = at_least(&mut lines, "the guesses of q", count, 0.0)?;
    let estimated: Vec<bool> = at_least(&mut lines, "the flags that say what to estimate", 3 + count, 0.0)?
        .iter()
        .map(|&flag| flag != 0.0)
        .collect();
    let mut bounds = |what: &str, i: usize| match at_least(&mut lines, what, 2, 0.0)?[..] {
        _ if !estimated[i] => Ok((guess[i], guess[i])),
        [low, high, ..] if low <= high && high > 1e-20 => Ok((low.max(1e-9 * high), high)),
        _ => Err(lines.error(format!("{what} are in the wrong order"), "Give the lowest value, then the highest.")),
    };
    let (msy, k) = (bounds("the bounds of MSY", 1)?, bounds("the bounds of K", 2)?);
    let seed = lines.numbers("the random seed", 1, false)?[0].abs() as u64;
    let years = lines.count("the number of years", 1, limits::SERIES_YEARS)?.0;

    let mut data = Data { first_year: None, catch: vec![0.0; years], by_effort, has_year_weights: loss == "WTDSSE" };
    let mut series = Vec::new();
    for i in 0..count {
        let mut read = data.series(&mut lines)?;
        read.weight = weights[i];
        read.q = read.q.or((!estimated[3 + i]).then_some(q[i]));
        if read.q == Some(0.0) {
            return Err(
                lines.error(format!("the q of series {} is fixed at 0", i + 1), "Give a q above 0, or estimate it.")
            );
        }
        series.push(read);
    }
    if (0..2).any(|ahead| lines.peek(ahead).first().is_some_and(|code| CODES.contains(&code.to_uppercase().as_str()))) {
        warnings.push(format!(
            "{file} holds more series than the {count} that it states; the rest, with any catch, are not used"
        ));
    }
    let mut problem = Problem::new(data.first_year.unwrap_or_default(), data.catch, series);
    problem.b1k =
        if estimated[0] { (problem.b1k.0.min(guess[0]), problem.b1k.1.max(guess[0])) } else { (guess[0], guess[0]) };
    problem.shape = if shape == "FOX" { Shape::Fox } else { Shape::Schaefer }.bounds();
    if let Some((low, high, step, factor)) = general {
        (problem.shape, problem.near_schaefer) =
            ((exponent_for(low / 100.0), exponent_for(high / 100.0)), Some(factor));
        let grid = (0..)
            .map(|i| low + step * f64::from(i))
            .take_while(|&percent| shape == "GENGRID" && percent <= high + 1e-9);
        problem.shape_grid = grid.map(|percent| exponent_for(percent / 100.0)).collect();
    }
    let loss = if loss == "LAV" { Loss::Absolute } else { Loss::Squares };
    let problem = Problem {
        loss,
        productivity: (Productivity::Msy, msy),
        k,
        max_f,
        b1_penalty,
        reweight: mode == "IRF",
        guess: Some(guess),
        ..problem
    };
    let other_level = level.get(1).map(|percent| percent / 100.0).filter(|level| (0.1..1.0).contains(level));
    Ok((problem, Request { trials: if mode == "BOT" { trials } else { 0 }, seed, other_level, ..Request::default() }))
}

fn at_least(lines: &mut Lines, what: &str, count: usize, least: f64) -> Result<Vec<f64>> {
    let numbers = lines.numbers(what, count, count > 2)?;
    lines.refuse_commas_in_numbers(numbers.len(), count)?;
    match numbers[..count].iter().find(|&&value| value < least) {
        Some(value) => Err(lines.error(
            format!("found {value} for {what}"),
            if least > 0.0 { "Give a number above 0." } else { "Give a number that is not negative." },
        )),
        None => Ok(numbers),
    }
}

struct Data {
    first_year: Option<i32>,
    /// Summed over the series.
    catch: Vec<f64>,
    by_effort: bool,
    has_year_weights: bool,
}

impl Data {
    fn series(&mut self, lines: &mut Lines) -> Result<Series> {
        let title = lines.title("a series' title", &CODES)?;
        let quoted = title.strip_prefix(['"', '\'']).and_then(|rest| rest.split(['"', '\'']).next());
        let code = lines.values("a series' code")?;
        let code = lines.choice("a series' code", code.first(), &CODES)?;
        let has_catch = code.starts_with('C');
        let mut series = Series::index(quoted.unwrap_or(title), Vec::new());
        series.is_catch_rate = has_catch;
        series.q = code.starts_with('B').then_some(1.0);
        series.timing = [("0", Timing::Start), ("2", Timing::End)]
            .into_iter()
            .find(|(digit, _)| code.ends_with(digit))
            .map_or(Timing::Mean, |(_, timing)| timing);
        let width = 2 + usize::from(has_catch);
        for t in 0..self.catch.len() {
            let row = lines.numbers("a year's data", width + usize::from(self.has_year_weights), false)?;
            lines.refuse_commas_in_numbers(row.len(), width + usize::from(self.has_year_weights))?;
            let year = *self.first_year.get_or_insert(row[0].clamp(-1e6, 1e6) as i32) + t as i32;
            if row[0] != f64::from(year) {
                return Err(lines.error(
                    format!("found the year {} where {year} should be", row[0]),
                    "Give every year in order, with a negative value for what is missing.",
                ));
            }
            let present = |value: f64| (value >= 0.0).then_some(value);
            let (value, catch) = (present(row[1]), if has_catch { present(row[2]) } else { Some(0.0) });
            let (rate, effort) = match code {
                "CE" => (catch.zip(value).map(|(catch, effort)| catch / effort), value),
                "CC" => (value.filter(|_| catch != Some(0.0)), catch.zip(value).map(|(catch, rate)| catch / rate)),
                _ => (value, None),
            };
            let effort =
                effort.filter(|effort| effort.is_finite() && self.by_effort && (*effort > 0.0 || catch == Some(0.0)));
            if catch.is_none() && effort.is_none() {
                return Err(lines.error(
                    format!("the catch of {year} is missing"),
                    "Give it, 0 if there was none; or give the effort, and condition on it (EFT).",
                ));
            }
            self.catch[t] += catch.unwrap_or(0.0);
            series.values.push(rate.filter(|rate| rate.is_finite() && *rate > 0.0));
            series.year_weights.push(if self.has_year_weights { row[width].max(0.0) } else { 1.0 });
            series
                .driving
                .extend((self.by_effort && has_catch).then(|| effort.map(|effort| (effort, catch.unwrap_or(0.0)))));
        }
        if lines.has_row(f64::from(self.first_year.unwrap_or_default()) + self.catch.len() as f64) {
            return Err(lines.error(
                format!("the series has more than the {} years that the file states", self.catch.len()),
                "Correct the number of years.",
            ));
        }
        Ok(series)
    }
}

/// A projection file.
#[derive(Debug, Clone)]
pub(crate) struct Control {
    /// The name of the fit's `.bio` file.
    pub(crate) fit: String,
    pub(crate) plain_percentiles: bool,
    pub(crate) plan: Vec<Harvest>,
    /// More years follow than the file states.
    pub(crate) has_more: bool,
}

pub(crate) fn read_control(file: &str, text: &str) -> Result<Control> {
    let mut lines = Lines::new(file, text);
    lines.line("the title")?;
    let fit = lines.values("the name of the .bio file")?.into_iter().next().unwrap_or_default();
    // The unused line may be blank.
    let is_method =
        |values: &[String]| values.first().is_some_and(|word| ["BC", "PC"].contains(&word.to_uppercase().as_str()));
    let mut method = lines.values("the unused line")?;
    if !is_method(&method) {
        method = lines.values("the kind of interval")?;
    }
    let plain_percentiles = lines.choice("a kind of interval", method.first(), &["BC", "PC"])? == "PC";
    lines.numbers("the years to skip in plots", 1, false)?;
    let years = lines.count("the number of years", 1, limits::PROJECTION_YEARS)?.0;
    let harvest = |_| {
        let values = lines.values("a year's catch or F")?;
        lines.refuse_commas_in_numbers(values.iter().map_while(|value| number(value)).count(), 1)?;
        let value = values.first().and_then(|value| number(value)).filter(|&value| value >= 0.0);
        let value = value.ok_or_else(|| {
            lines.error("the year has no catch or multiple of F", "Give a number that is not negative, then Y or F.")
        })?;
        Ok(if lines.choice("a kind of harvest", values.get(1), &["Y", "F"])? == "Y" {
            Harvest::Catch(value)
        } else {
            Harvest::FMultiple(value)
        })
    };
    let plan = (0..years).map(harvest).collect::<Result<_>>()?;
    let has_more = matches!(lines.peek(0).as_slice(), [value, _, ..] if number(value).is_some());
    Ok(Control { fit, plain_percentiles, plan, has_more })
}
