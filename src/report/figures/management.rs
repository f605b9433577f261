//! Plots for `simulate`, `rotate` and `reserves`, which speak English only.

use crate::models::management::reserves::Reserves;
use crate::models::management::rotation::Rotation;
use crate::models::management::rotation::bank::Summary;
use crate::models::management::rotation::monte_carlo::{Cell, Outcomes};
use crate::models::management::simulator::experiment::{Simulation, YearSpread};
use crate::models::management::simulator::model::State;
use crate::models::management::simulator::stock::Truth;
use crate::report::chart::{Chart, Figure, Point};

const DENSITY: &str = "Adults per hectare";
const NPV: &str = "Net present value (millions)";
/// More lines than this cannot be told apart.
const MOST_LINES: usize = 5;

pub(crate) fn simulation(simulation: &Simulation) -> Vec<Figure> {
    let (mating, reference) = (&simulation.parameters.mating, &simulation.reference);
    let depletion = course(simulation, "Share of unfished biomass", |state| state.depletion, |year| year.depletion)
        .level("At MSY", reference.depletion);
    let density = course(simulation, DENSITY, |state| state.adult_density_per_ha, |year| year.adult_density_per_ha)
        .level("Full mating", mating.full_from_per_ha)
        .level("No mating", mating.none_below_per_ha);
    let tonnes = |year: &Truth| (f64::from(year.year), year.catch_kg / 1000.0);
    let mut catch = Chart::new("Year", "Clean meat (t)").whole_x().bars("Catch", simulation.years.iter().map(tonnes));
    if let Some(management) = &simulation.management {
        catch = catch.line("Unchanged", management.unchanged.years.iter().map(tonnes));
    }
    vec![
        depletion.figure("depletion", "Simulated biomass of all ages at the start of each year."),
        density.figure("density", "Simulated adult density at the start of each year."),
        catch.level("MSY", reference.msy_kg / 1000.0).figure("catch", "Simulated catch."),
    ]
}

/// One measure of the stock through time, with its spread over trials and its course without the tactics.
fn course(
    simulation: &Simulation,
    label: &str,
    measure: fn(&State) -> f64,
    spread: fn(&YearSpread) -> [f64; 3],
) -> Chart {
    let path = |years: &[Truth], end: State| -> Vec<Point> {
        let after = years.last().map(|last| (f64::from(last.year + 1), measure(&end)));
        years.iter().map(|year| (f64::from(year.year), measure(&year.state))).chain(after).collect()
    };
    let mut chart = Chart::new("Year", label).whole_x();
    if let Some(trials) = &simulation.spread {
        let spans = trials.years.iter().map(|year| (f64::from(year.year), spread(year)[0], spread(year)[2]));
        chart = chart.band("80% of trials", spans);
    }
    chart = chart.line("Simulated", path(&simulation.years, simulation.end()));
    if let Some(management) = &simulation.management {
        chart = chart.line("Unchanged", path(&management.unchanged.years, management.unchanged.end));
    }
    chart
}

pub(crate) fn rotation(rotation: &Rotation) -> Vec<Figure> {
    let years = &rotation.harvests.years;
    let mut figures = vec![
        Chart::new("Year", DENSITY)
            .whole_x()
            .line("After the harvest", years.iter().map(|year| (year.year as f64, year.density_per_ha)))
            .level("Lowest allowed", rotation.parameters.rule.closed_below_per_ha)
            .figure("density", "Adult density under the plan."),
        Chart::new("Year", "Net revenue (millions)")
            .whole_x()
            .bars("", years.iter().map(|year| (year.year as f64, year.net_revenue / 1e6)))
            .figure("revenue", "Net revenue of legal fishing, before discounting."),
    ];
    if let Some(search) = &rotation.search {
        let point = |summary: &Summary| (summary.mean_density_per_ha, summary.npv / 1e6);
        let mut chart = Chart::new("Mean adults per hectare", NPV)
            .cloud("Allowed plans", search.plans.iter().filter(|plan| plan.allowed).map(|plan| point(&plan.summary)))
            .line("Pareto front", search.front.iter().map(|plan| point(&plan.summary)))
            .points("Status quo", [point(&rotation.status_quo)]);
        if rotation.rate.is_some() {
            chart = chart.points("This plan", [point(&rotation.harvests.summary)]);
        }
        figures.push(chart.figure("trade-off", "Value against density, for each rate and interval."));
    }
    if let Some(cells) = &rotation.monte_carlo {
        figures.push(monte_carlo(cells));
    }
    figures
}

fn monte_carlo(cells: &[Cell]) -> Figure {
    let point = |outcomes: &Outcomes| (outcomes.mean_density_per_ha, outcomes.npv / 1e6);
    let span = |outcomes: &Outcomes| {
        (outcomes.mean_density_per_ha, (outcomes.npv - outcomes.npv_sd) / 1e6, (outcomes.npv + outcomes.npv_sd) / 1e6)
    };
    Chart::new("Mean adults per hectare", NPV)
        .whiskers("", cells.iter().flat_map(|cell| [span(&cell.status_quo), span(&cell.rotation)]))
        .points("Status quo", cells.iter().map(|cell| point(&cell.status_quo)))
        .points("Rotation", cells.iter().map(|cell| point(&cell.rotation)))
        .figure(
            "monte-carlo",
            "Mean value and its standard deviation, for each starting density and capacity in the table.",
        )
}

pub(crate) fn reserves(reserves: &Reserves) -> Vec<Figure> {
    // Today's course, and the closures that yield most in the long run.
    let mut shown: Vec<_> = reserves.scenarios.iter().collect();
    shown[1..].sort_by(|a, b| b.final_yield_kg.total_cmp(&a.final_yield_kg));
    let others = shown.split_off(MOST_LINES.min(shown.len()));
    let mut density = Chart::new("Year", DENSITY).whole_x();
    let mut yields = Chart::new("Year", "Clean meat (t)").whole_x();
    let mut trade_off = Chart::new("Adults per hectare at the end", "Long-run yield (t)")
        .cloud("Other closures", others.iter().map(|one| (one.density_per_ha, one.final_yield_kg / 1000.0)));
    for scenario in shown {
        trade_off = trade_off.points(&scenario.name, [(scenario.density_per_ha, scenario.final_yield_kg / 1000.0)]);
        let (name, years) = (scenario.name.as_str(), &scenario.years);
        density = density.line(name, years.iter().map(|year| (year.year as f64, year.density_per_ha)));
        yields = yields.line(name, years.iter().map(|year| (year.year as f64, year.yield_kg / 1000.0)));
    }
    vec![
        density.figure(
            "density",
            "Scenarios: adult density over all grounds, as now and under the closures that yield most.",
        ),
        yields.figure("yield", "Scenarios: yield of all grounds, as now and under the closures that yield most."),
        trade_off.figure("trade-off", "Scenarios: yield against density."),
        Chart::new("", "Recruits produced for each adult that dies")
            .categories(reserves.grounds.iter().map(|ground| ground.name.clone()).collect())
            .bars("", reserves.grounds.iter().enumerate().map(|(i, ground)| (i as f64, ground.replacement)))
            .level("Sources lie above, sinks below", 1.0)
            .figure("sources", "Scenarios: sources and sinks, with no fishing."),
    ]
}
