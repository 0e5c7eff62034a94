//! The opening sections of a report: notation, states, the diagram, and the kernel with its probabilities and means.

use super::writer::Writer;
use crate::engine::solve::Solution;
use crate::math::algebra::{Expr, Set};
use crate::math::names::Name;
use crate::math::notation::Math;
use crate::model::Standing;
use crate::output::present::diagram::{Facts, MOST_STATES, Sketch, with_subscripts};
use crate::output::present::{Block, Drawing, Figure, Picture, Prose, Table, meanings, prose};

const STANDINGS: [(Standing, &str); 3] = [(Standing::Up, "up"), (Standing::Down, "down"), (Standing::Failed, "failed")];

impl Writer<'_> {
    /// A function at the time t.
    pub fn timed(&self, name: Name) -> Math {
        self.notation.math(&Expr::apply(name, Expr::time()))
    }

    /// The densities of the general times that the measures rest on.
    pub fn laws(&self) -> Vec<Name> {
        let nodes = self.model.foundations(self.measures).0;
        let laws = nodes
            .iter()
            .filter_map(|node| node.as_apply())
            .map(|own| own.0)
            .filter(|name| name.is_law() && !name.is_transition());
        laws.map(|name| crate::math::names::density_name(&name.unmarked()))
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// The symbols of the regenerative point technique that this model has.
    fn technique(&self) -> Vec<(Prose, Prose)> {
        let (kernel, i, j) = (&self.model.kernel, || Math::letter("i"), || Math::letter("j"));
        let pair = |stem: &str| Name::indexed(stem, "ij");
        let (density, transform) = if kernel.time.is_discrete() {
            ("Probability function", "Generating function")
        } else {
            ("Density", "Laplace transform")
        };
        let passes_states =
            kernel.graph.states.iter().flat_map(|state| kernel.graph.exits_of(*state)).any(|exit| !exit.is_direct());
        let further = if passes_states { "; any further indices are the states passed on the way" } else { "" };
        let sojourn = Name::indexed(&kernel.means.sojourn_name(0).stem, "i");
        let mut rows = vec![
            (
                Prose::joined([self.timed(pair("q")), self.timed(pair("Q"))], ", "),
                prose![
                    format!("{density} and distribution function of the passage from regenerative state "),
                    i(),
                    " to state ",
                    j(),
                    further
                ],
            ),
            (
                Prose::joined([pair("p"), pair("m")], ", "),
                "Probability of that passage, and its share of the mean time".into(),
            ),
            (sojourn.clone().into(), prose!["Mean sojourn time in state ", i()]),
        ];
        let has_primes = kernel
            .graph
            .states
            .iter()
            .flat_map(|state| kernel.graph.full_rows(*state))
            .any(|row| kernel.means.row_time(row).name().is_some_and(|name| name.primes > 0));
        rows.extend(has_primes.then(|| {
            (
                Name { primes: 1, ..sojourn }.into(),
                prose!["Mean time from entering state ", i(), " to the next regeneration"],
            )
        }));
        rows.push(("©, Ⓢ".into(), "Convolution, and Stieltjes convolution".into()));
        rows.push(if kernel.time.is_discrete() {
            ("*".into(), transform.into())
        } else {
            ("*, **".into(), format!("{transform}, and Laplace–Stieltjes transform").into())
        });
        rows
    }

    pub fn notation(&mut self, is_derived: bool) {
        let mut groups: Vec<(Option<String>, Vec<Name>)> = Vec::new();
        let given = &self.model.kernel.given.values;
        let in_laws: Set<Expr> = self
            .model
            .foundations(&self.measures.iter().filter(|own| own.reading().is_some()).cloned().collect::<Vec<_>>())
            .0
            .into_iter()
            .collect();
        let derived = in_laws.iter().filter(|node| given.get(*node).is_some_and(|own| own.value.has_names()));
        let mut parameters: Vec<Expr> =
            self.model.parameters(self.measures).into_iter().chain(derived.cloned()).collect();
        parameters.sort_by_key(|own| (!in_laws.contains(own), own.name().cloned()));
        parameters.dedup();
        for (parameter, name) in parameters
            .iter()
            .filter_map(|own| Some((own, own.as_symbol().filter(|name| !name.is_of_kernel())?)))
            .take(200)
        {
            let meaning = meanings::of_parameter(self.model, name)
                .or_else(|| (!in_laws.contains(parameter)).then(|| "Revenue or cost".into()));
            match groups.iter_mut().find(|group| group.0 == meaning && group.1.len() < 8) {
                Some(group) => group.1.push(name.clone()),
                None => groups.push((meaning, vec![name.clone()])),
            }
        }
        let group = |(meaning, names): (Option<String>, Vec<Name>)| {
            let words = match (meaning.as_deref().unwrap_or("Parameter"), names.len()) {
                (word @ ("Rate" | "Parameter"), 2..) => format!("{word}s"),
                ("Revenue or cost", 2..) => "Revenues and costs".into(),
                (words, _) => words.into(),
            };
            (Prose::joined(names, ", "), Prose::from(words))
        };
        let mut rows: Vec<(Prose, Prose)> = groups.into_iter().map(group).collect();
        let density = if self.notation.is_discrete { "Probability" } else { "Density" };
        rows.extend(self.laws().into_iter().map(|law| {
            let names =
                [law.clone(), crate::math::names::distribution_name(&law), crate::math::names::survival_name(&law)]
                    .map(|name| self.timed(name));
            let meaning = meanings::stated(self.model, &law).unwrap_or_else(|| "A time with any distribution".into());
            (
                Prose::joined(names, ", "),
                format!("{meaning}: its {}, distribution and survival functions", density.to_lowercase()).into(),
            )
        }));
        rows.extend(if is_derived { self.technique() } else { Vec::new() });
        self.section("Notation");
        if !rows.is_empty() {
            let table = Table {
                header: vec!["Symbol".into(), "Meaning".into()],
                rows: rows.into_iter().map(|row| vec![row.0, row.1]).collect(),
            };
            self.add(Block::Table(table, Prose::default()));
        }
    }

    pub fn states(&mut self, drawing: Option<Drawing>) {
        self.section("States of the system");
        let count =
            self.model.diagram.as_ref().map_or(self.model.kernel.graph.states.len(), |diagram| diagram.states.len());
        if count > MOST_STATES {
            return self.say(format!("The system has {count} states."));
        }
        let mut states = Sketch::of(self.model).value.states;
        states.sort_by_key(|state| state.number);
        self.say(format!("The system has {} states.", states.len()));
        let listed = |word: &str, has: &dyn Fn(&Facts) -> bool| match &states
            .iter()
            .filter(|state| has(state))
            .map(Facts::name)
            .collect::<Vec<_>>()[..]
        {
            [] => None,
            [only] => Some(prose![format!("The only {word} state is "), only.clone(), "."]),
            all if all.len() == states.len() => Some(format!("All are {word}.").into()),
            some => Some(prose![format!("The {word} states are "), Prose::list(some.to_vec()), "."]),
        };
        if states.iter().any(|state| !state.words().is_empty()) {
            let row = |state: &Facts| {
                let standing = STANDINGS.iter().find(|own| Some(own.0) == state.standing).map_or("", |own| own.1);
                vec![
                    state.name(),
                    with_subscripts(&state.words()),
                    standing.into(),
                    if state.is_regenerative { "yes" } else { "no" }.into(),
                ]
            };
            self.say(format!("{} describes them.", self.next_table()));
            crate::output::present::key(self.model).into_iter().for_each(|key| self.say(key));
            let header = ["State", "Description", "System", "Regenerative"].map(Prose::from).into();
            self.table(Table { header, rows: states.iter().map(row).collect() }, "The states of the system.".into());
        } else {
            let standings = STANDINGS
                .iter()
                .filter_map(|(standing, word)| listed(word, &|state| state.standing == Some(*standing)));
            standings.chain(listed("regenerative", &|state| state.is_regenerative)).for_each(|words| self.say(words));
        }
        if let Some(drawing) = drawing {
            self.figures += 1;
            self.section("State diagram");
            self.say(format!("Figure {} shows the transitions among the states.", self.figures));
            let caption = format!("Figure {}. The state transition diagram.", self.figures).into();
            self.add(Block::Figure(Box::new(Figure { picture: Picture::Diagram(drawing), caption })));
        }
    }

    /// The kernel, and what `in_probabilities` needs of its probabilities and means. It tells whether any law is left
    /// general in them.
    pub fn kernel(&mut self, general: &Solution, in_probabilities: &Solution) -> bool {
        self.section("Transition probabilities and mean sojourn times");
        let given = &self.model.kernel.given;
        let nodes = self.model.foundations(self.measures).0;
        let mut values: Vec<_> = given
            .values
            .iter()
            .filter(|(symbol, own)| {
                own.value.has_names() && nodes.contains(*symbol) && general.table.iter().all(|pair| pair.0 != **symbol)
            })
            .collect();
        values.sort_by_key(|(symbol, own)| (own.span, symbol.name()));
        self.define(
            "Let",
            &values.into_iter().map(|(symbol, own)| (symbol.clone(), own.value.clone())).collect::<Vec<_>>(),
        );
        let mut densities: Vec<_> = given.functions.iter().filter(|(name, _)| name.is_transition()).collect();
        densities.sort_by_key(|(name, _)| (name.transition().map(|own| (own.from, &own.via, own.to)), *name));

        let kernel = self.define(
            "The passages from the regenerative states are given by",
            &densities.into_iter().map(super::writer::function_entry).collect::<Vec<_>>(),
        );
        let is_wanted = |pair: &&(Expr, Expr)| {
            pair.0.name().is_some_and(Name::is_probability)
                || in_probabilities.shown.contains(&pair.0) && !pair.0.name().is_some_and(Name::is_moment)
        };
        let (probabilities, means): (Vec<_>, Vec<_>) = general
            .table
            .iter()
            .filter(is_wanted)
            .cloned()
            .partition(|pair| pair.0.name().is_some_and(Name::is_probability));
        let roots: Vec<Expr> = in_probabilities.measures.iter().flat_map(|own| own.fraction.clone()).collect();
        let parts = in_probabilities
            .needed_by(&roots)
            .into_iter()
            .filter(|pair| !means.iter().any(|own| own.0 == pair.0))
            .map(|pair| pair.1);
        let used: Set<Expr> = parts
            .chain(roots.iter().cloned())
            .flat_map(|formula| formula.named_nodes().into_iter().cloned().collect::<Vec<_>>())
            .collect();
        let moments =
            general.table.iter().filter(|pair| pair.0.name().is_some_and(Name::is_moment) && used.contains(&pair.0));
        let means: Vec<(Expr, Expr)> = means.iter().chain(moments).cloned().collect();
        let tabled: Vec<Expr> = probabilities.iter().chain(&means).map(|pair| pair.1.clone()).collect();
        let named = general.needed_by(&tabled);
        self.define("Write", &named);
        let [p, q] = ["p", "q"].map(|stem| Name::indexed(stem, "ij"));
        let source = kernel.map(|number| prose![" of ", Prose::reference(number)]).unwrap_or_default();
        let opening = prose![
            "The transition probabilities ",
            p,
            " = ",
            Math::call(q.transformed(0), self.notation.origin()),
            source,
            " are"
        ];
        self.define(opening, &probabilities);
        self.define(
            if probabilities.is_empty() {
                "The mean times are"
            } else {
                "The probabilities of each state's passages add up to 1. The mean times are"
            },
            &means,
        );
        self.define("The mean times to the next regeneration are", &in_probabilities.own_sums);
        tabled
            .iter()
            .chain(named.iter().map(|pair| &pair.1))
            .any(|value| value.named_nodes().iter().any(|node| node.as_apply().is_some()))
    }
}
