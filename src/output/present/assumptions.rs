//! Takes a system of units, and says its assumptions back in plain sentences, with those that it leaves to a default.

use super::{Block, Prose, prose};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::notation::Notation;
use crate::model::units::{Cause, Crew, Interruption, Party, Rule, Units, Watched, symbols};
use crate::model::{Model, Standing};

fn start(units: &Units) -> Prose {
    let stock = |(class, count): &(usize, u32)| {
        let (class, unit) = (units.classes[*class], if *count == 1 { "unit" } else { "units" });
        let kind =
            Some(&units.kinds[class.kind]).filter(|kind| !kind.is_empty()).map(|kind| format!(" of kind {kind}"));
        format!("{count} {unit}{} in {}", kind.unwrap_or_default(), units.modes[class.mode])
    };
    prose!["The system starts with ", Prose::list(units.stocks.iter().map(stock)), "."]
}

fn cause(units: &Units, rule: &Rule) -> Prose {
    let counts = rule.label.counts.iter().map(|(symbol, _, words)| (symbol.clone(), Expr::symbol(Name::new(words))));
    let label = super::relations::written(&rule.label.formula.substitute(&counts.collect()), Notation::default());
    let chance =
        if rule.label.formula.is_one() { Prose::default() } else { prose![", with probability ", label.clone()] };
    match rule.cause {
        Cause::Rate if units.is_discrete => prose![" with probability ", label, " in each step"],
        Cause::Rate => prose![" at the rate ", label],
        Cause::Clock(law) => {
            let density = Notation::default().math(&Expr::apply(units.laws[law].clone(), Expr::time()));
            prose![" after a time with density ", density, chance]
        }
        Cause::AtOnce => prose![" at once", chance],
    }
}

fn arrow(units: &Units, rule: &Rule) -> Prose {
    let movement = |(i, Party { words: [from, to], is_all, .. }): (usize, &Party)| match (is_all, i) {
        (true, 0) => format!("All units in {from} move to {to}"),
        (true, _) => format!(" With it, any units in {from} move to {to}."),
        (false, 0) => format!("A unit in {from} moves to {to}"),
        (false, _) => format!(" With it, a unit in {from} must move to {to}."),
    };
    let mut parties = rule.parties.iter().enumerate().map(movement);
    let crew = rule.crew.map(|crew| format!(", served by {}", units.crews[crew].name));
    let conditions: Vec<&str> = rule.conditions.iter().map(|condition| condition.words.as_str()).collect();
    let condition = (!conditions.is_empty()).then(|| format!(", if {}", conditions.join(", and if ")));
    let otherwise = match rule.cause {
        Cause::Clock(_) if rule.is_paused => " While it cannot, its time stands still, and later goes on.",
        Cause::Clock(_) if condition.is_some() => " If that ceases to hold, its time later starts afresh.",
        _ => "",
    };
    let (first, cause) = (parties.next().unwrap_or_default(), cause(units, rule));
    prose![
        first,
        cause,
        crew.unwrap_or_default(),
        condition.unwrap_or_default(),
        ".",
        parties.collect::<String>(),
        otherwise
    ]
}

fn crew(Crew { name, size, ranking, interruption, .. }: &Crew) -> Prose {
    let ranks: Vec<String> = ranking.iter().map(|jobs| jobs.join(" and ")).collect();
    let order = match ranks.is_empty() {
        true => "Units are served in the order in which they come".to_owned(),
        false => format!("It serves {}, and otherwise in the order in which units come", ranks.join(" before ")),
    };
    let interruption = match interruption {
        Interruption::Never => "No job is interrupted, and a unit keeps its member from one stage to the next",
        Interruption::Restarted => "A more urgent job interrupts another, which later starts afresh",
        Interruption::Resumed => "A more urgent job interrupts another, which later goes on from where it was",
    };
    format!("The crew {name} has {size} member{}. {order}. {interruption}.", if *size == 1 { "" } else { "s" }).into()
}

fn standings(units: &Units) -> Option<Prose> {
    let word = |standing: Standing| match standing {
        Standing::Up => "up",
        Standing::Down => "down without having failed",
        Standing::Failed => "failed",
    };
    let own: Vec<String> = units
        .standings
        .iter()
        .map(|(standing, condition)| format!("{} if {}", word(*standing), condition.words))
        .collect();
    (!own.is_empty()).then(|| {
        format!("The system is {}. Otherwise it is {}.", own.join("; and "), word(units.usual_standing)).into()
    })
}

fn defaults(units: &Units) -> Vec<&'static str> {
    let has_clock = !units.laws.is_empty();
    let instant_groups = units.instant_groups().len();
    let has_choice = units.rules.iter().any(|rule| rule.cause == Cause::AtOnce || rule.parties.len() > 1);
    [
        (true, "Units go on moving, and so failing, while the system is down, unless a condition above stops them."),
        (true, "No unit makes any other move. So nobody switches back, and a unit is as any other in its mode."),
        (has_clock, "All times are independent. One that has begun goes on while other units move."),
        (instant_groups > 1, "Of several moves that could be made at once, the first above is made."),
        (
            has_choice && units.kinds.len() > 1,
            "Of several units that could move, it is one of the first kind above, and the first in its queue.",
        ),
        (units.is_discrete, "Time runs in steps, and all units draw in each step from the state before it."),
    ]
    .into_iter()
    .filter_map(|(applies, sentence)| applies.then_some(sentence))
    .collect()
}

/// A numbered paragraph for each assumption, and one for the measures.
pub fn assumptions(model: &Model) -> Vec<Block> {
    let Some(units) = model.units.as_ref().map(|generated| &generated.units) else { return Vec::new() };
    let sentences = std::iter::once(start(units))
        .chain(units.rules.iter().map(|rule| arrow(units, rule)))
        .chain(units.crews.iter().map(crew))
        .chain(standings(units))
        .chain(defaults(units).into_iter().map(Prose::from));
    let mut blocks: Vec<Block> =
        sentences.zip(1..).map(|(words, number)| Block::Paragraph(prose![format!("{number}. "), words])).collect();
    let measures = units.meters.iter().map(|meter| {
        let words = match meter.watched {
            Watched::Mean(_) => format!(" is the long-run mean of “{}”.", meter.words),
            Watched::Becomes(_) => format!(" counts how often “{}” turns true.", meter.words),
            Watched::Moves(_) => format!(" counts the moves from {}.", meter.words),
        };
        prose![meter.gauge.title.clone(), words]
    });
    blocks.extend((!units.meters.is_empty()).then(|| Block::Paragraph(Prose::joined(measures, " "))));
    blocks
}

/// What the symbols in the descriptions of the states stand for.
pub fn key(model: &Model) -> Option<Prose> {
    const MARKS: [(&str, &str); 5] = [
        ("_r", "r marks a unit on which work begins"),
        ("_R", "R one on which it is continued from the previous state"),
        ("_w", "w one that waits"),
        ("_p", "p one whose time is paused"),
        ("_c", "c one whose time is continued"),
    ];
    let (units, diagram) = (&model.units.as_ref()?.units, model.diagram.as_ref()?);
    let is_used = |mark: &str| {
        diagram.states.iter().filter_map(|state| state.description.as_ref()).any(|words| words.contains(mark))
    };
    let modes = symbols(&units.modes).into_iter().zip(&units.modes).filter(|(symbol, mode)| symbol != *mode);
    let modes: Vec<String> = modes.map(|(symbol, mode)| format!("{symbol} stands for {mode}")).collect();
    let marks: Vec<&str> = MARKS.iter().filter(|mark| is_used(mark.0)).map(|mark| mark.1).collect();
    let sentences = [
        (!modes.is_empty()).then(|| prose!["In a state, ", Prose::list(modes), "."]),
        (!marks.is_empty()).then(|| prose!["As an index, ", Prose::list(marks), "."]),
        is_used("_w").then(|| "Those that wait stand in the order of their queue.".into()),
    ];
    Some(Prose::joined(sentences.into_iter().flatten(), " ")).filter(|words| !words.0.is_empty())
}
