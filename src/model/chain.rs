//! A system as a Markov chain with rewards: what is left of x = b + Kx at the origin of the transforms.

use crate::diagnostic::Outcome;
use crate::math::algebra::{Expr, Map};
use crate::math::names::{State, Transition};
use crate::model::transform::Resolver;
use crate::model::{Kernel, Model, Reading, Row, Shape};
use petgraph::graph::DiGraph;

/// What is asked of a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// The reward gathered until the chain is left.
    Total,
    /// The reward per unit of time in the long run.
    Rate,
}

/// One state of a chain.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Link {
    pub state: State,
    /// By the position of the next state, each at most once.
    pub moves: Vec<(usize, Expr)>,
    /// The chance of leaving the chain. With the moves it adds up to 1.
    pub leak: Expr,
    pub reward: Expr,
    pub time: Expr,
}

/// The start comes first, and every state can be reached from it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Chain {
    pub links: Vec<Link>,
    pub goal: Goal,
}

/// The moves of `rows`, with parallel transitions added up.
pub fn moves_of(rows: &[&Row], weight: impl Fn(&Transition) -> Expr) -> Vec<Vec<(usize, Expr)>> {
    let position: Map<State, usize> = rows.iter().enumerate().map(|(i, row)| (row.state, i)).collect();
    let moves = |row: &&Row| {
        let mut moves: Vec<(usize, Expr)> = Vec::with_capacity(row.steps.len());
        for step in row.steps.iter().filter(|step| step.continues) {
            let Some(&to) = position.get(&step.transition.to) else { continue };
            match moves.iter_mut().find(|known| known.0 == to) {
                Some(known) => known.1 = &known.1 + weight(&step.transition),
                None => moves.push((to, weight(&step.transition))),
            }
        }
        moves
    };
    rows.iter().map(moves).collect()
}

impl Chain {
    /// In p_ij, μ_i and the totals of the forcing terms.
    pub fn of(model: &Model, reading: Reading) -> Self {
        let kernel = &model.kernel;
        let rows = model.systems[reading.system].reachable(reading.start);
        let link = |(row, moves): (&&Row, Vec<(usize, Expr)>)| {
            let transitions = row.transitions();
            let time =
                if reading.shape == Shape::Reliability { Expr::zero() } else { kernel.means.row_time(&transitions) };
            let ending = row.steps.iter().filter(|step| !step.continues).map(|step| step.transition.probability());
            let leak = if reading.shape == Shape::Reliability || row.steps.is_empty() {
                kernel.graph.remainder(row.state, &transitions)
            } else {
                Expr::sum(ending)
            };
            let total = || kernel.forcing_transform(&row.forcing, &kernel.time.origin());
            let (reward, time) = match reading.shape {
                // A state that is never left has the value that its forcing term tends to.
                Shape::Steady | Shape::Count if row.steps.is_empty() => {
                    return Link {
                        state: row.state,
                        moves,
                        leak: Expr::zero(),
                        reward: row.lasting(),
                        time: Expr::one(),
                    };
                }
                Shape::Passage if row.steps.is_empty() => {
                    return Link { state: row.state, moves, leak: Expr::zero(), reward: Expr::one(), time };
                }
                Shape::Passage => (time, Expr::zero()),
                Shape::Count => (
                    Expr::sum(row.steps.iter().map(|step| &step.count * step.transition.probability())) + total(),
                    time,
                ),
                Shape::Reliability | Shape::Steady => (total(), time),
            };
            Link { state: row.state, moves, leak, reward, time }
        };
        let links = rows.iter().zip(moves_of(&rows, Transition::probability)).map(link).collect();
        Self { links, goal: if reading.shape.is_time_to_failure() { Goal::Total } else { Goal::Rate } }
            .without_impossible(kernel)
    }

    /// The transformed system x = b + Kx, as a chain whose total is the transform of the start's unknown.
    pub fn of_transforms(model: &Model, system: usize, start: State) -> Self {
        let kernel = &model.kernel;
        let rows = model.systems[system].reachable(start);
        let link = |(row, moves): (&&Row, Vec<(usize, Expr)>)| {
            let onward = row.steps.iter().filter(|step| step.continues).map(|step| &step.transition);
            // The leak is 1 − Σ q*(s), written so that it is the chain's own leak at the origin, with no row sum needed.
            let lag = Expr::sum(
                onward.clone().map(|transition| transition.probability() - kernel.delayed_transform(transition)),
            );
            let leak = match model.systems[system].shape {
                Shape::Reliability => {
                    let mut taken: Vec<Transition> = onward.cloned().collect();
                    taken.sort();
                    kernel.graph.remainder(row.state, &taken)
                }
                _ if row.steps.is_empty() => Expr::one(),
                _ => {
                    Expr::sum(row.steps.iter().filter(|step| !step.continues).map(|step| step.transition.probability()))
                }
            };
            let events =
                Expr::sum(row.steps.iter().map(|step| &step.count * kernel.delayed_transform(&step.transition)));
            let reward = events + kernel.forcing_transform(&row.forcing, &Expr::frequency());
            Link { state: row.state, moves, leak: leak + lag, reward, time: Expr::zero() }
        };
        let moves = moves_of(&rows, |transition| kernel.delayed_transform(transition));
        Self { links: rows.iter().zip(moves).map(link).collect(), goal: Goal::Total }.without_impossible(kernel)
    }

    fn without_impossible(self, kernel: &Kernel) -> Self {
        let symbols = |transition: &Transition| {
            [transition.probability(), Expr::apply(transition.density().transformed(0), Expr::frequency())]
        };
        let zeros: Map<Expr, Expr> =
            kernel.graph.impossible.iter().flat_map(symbols).map(|symbol| (symbol, Expr::zero())).collect();
        if zeros.is_empty() { self } else { self.map(|formula| formula.substitute(&zeros)).reached() }
    }

    /// With 1 less the moves as each leak, which is how a determinant sees the chain.
    pub fn without_row_sums(mut self) -> Self {
        self.links
            .iter_mut()
            .for_each(|link| link.leak = Expr::one() - Expr::sum(link.moves.iter().map(|step| step.1.clone())));
        self
    }

    pub fn map(&self, mut change: impl FnMut(&Expr) -> Expr) -> Self {
        let mut link = |link: &Link| Link {
            state: link.state,
            moves: link.moves.iter().map(|(to, p)| (*to, change(p))).collect(),
            leak: change(&link.leak),
            reward: change(&link.reward),
            time: change(&link.time),
        };
        Self { links: self.links.iter().map(&mut link).collect(), goal: self.goal }
    }

    /// With the symbols replaced by their definitions. Moves that turn out impossible go, and the states behind them.
    pub fn resolved(&self, resolver: &mut Resolver) -> Outcome<Self> {
        let mut links = Vec::with_capacity(self.links.len());
        for link in &self.links {
            let moves =
                link.moves.iter().map(|(to, p)| Ok((*to, resolver.resolve(p)?))).collect::<Outcome<Vec<_>>>()?;
            let [leak, reward, time] = [&link.leak, &link.reward, &link.time].map(|formula| resolver.resolve(formula));
            links.push(Link { state: link.state, moves, leak: leak?, reward: reward?, time: time? });
        }
        Ok(Self { links, goal: self.goal }.reached())
    }

    fn reached(mut self) -> Self {
        self.links.iter_mut().for_each(|link| link.moves.retain(|(_, p)| !p.is_zero()));
        let mut is_reached = vec![false; self.links.len()];
        let mut waiting = vec![0];
        while let Some(position) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[position], true) {
                waiting.extend(self.links[position].moves.iter().map(|step| step.0));
            }
        }
        let reached: Vec<usize> = (0..is_reached.len()).filter(|position| is_reached[*position]).collect();
        if reached.len() == self.links.len() { self } else { self.part(&reached) }
    }

    /// The chain on some of its states, in the order given. Moves to the others become part of the leak.
    pub fn part(&self, kept: &[usize]) -> Self {
        let position: Map<usize, usize> = kept.iter().enumerate().map(|(new, old)| (*old, new)).collect();
        let link = |old: &usize| {
            let link = &self.links[*old];
            let (inside, outside): (Vec<_>, Vec<_>) =
                link.moves.iter().partition(|step| position.contains_key(&step.0));
            let leak = outside.into_iter().fold(link.leak.clone(), |leak, step: &(usize, Expr)| leak + &step.1);
            Link { moves: inside.into_iter().map(|(to, p)| (position[to], p.clone())).collect(), leak, ..link.clone() }
        };
        Self { links: kept.iter().map(link).collect(), goal: self.goal }
    }

    /// The sets of states that are never left, each in ascending order.
    pub fn closed_classes(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = self.links.iter().map(|_| graph.add_node(())).collect();
        graph.extend_with_edges(
            self.links.iter().zip(&nodes).flat_map(|(link, from)| link.moves.iter().map(|step| (*from, nodes[step.0]))),
        );
        let mut classes: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&graph)
            .iter()
            .map(|class| class.iter().map(|node| node.index()).collect())
            .collect();
        classes.iter_mut().for_each(|class| class.sort_unstable());
        let stays_in = |class: &[usize], link: &Link| {
            link.leak.is_zero() && link.moves.iter().all(|step| class.binary_search(&step.0).is_ok())
        };
        classes.retain(|class| class.iter().all(|position| stays_in(class, &self.links[*position])));
        classes.sort();
        classes
    }

    /// Reduces the chain to chains that have no closed class, or are one.
    pub fn split(&self) -> Split {
        let classes = self.closed_classes();
        let earns = |class: &Vec<usize>| class.iter().any(|position| !self.links[*position].reward.is_zero());
        let mut class_of = vec![None; self.links.len()];
        classes
            .iter()
            .enumerate()
            .for_each(|(i, class)| class.iter().for_each(|position| class_of[*position] = Some(i)));
        let passing: Vec<usize> = (0..self.links.len()).filter(|position| class_of[*position].is_none()).collect();
        let is_sure_to_settle = classes.len() == 1 && self.links.iter().all(|link| link.leak.is_zero());
        match self.goal {
            Goal::Total if classes.iter().any(earns) => Split::Infinite,
            Goal::Total if passing.is_empty() => Split::Mixture(Vec::new()),
            Goal::Total => Split::Single(if classes.is_empty() { self.clone() } else { self.part(&passing) }),
            Goal::Rate if is_sure_to_settle => {
                Split::Single(if passing.is_empty() { self.clone() } else { self.part(&classes[0]) })
            }
            Goal::Rate => {
                let entering = |i: usize| {
                    let mut chain = Self { goal: Goal::Total, ..self.part(&passing) };
                    for (link, old) in chain.links.iter_mut().zip(&passing) {
                        let moves = self.links[*old].moves.iter().filter(|step| class_of[step.0] == Some(i));
                        (link.reward, link.time) = (Expr::sum(moves.map(|step| step.1.clone())), Expr::zero());
                    }
                    chain
                };
                let earning = classes.iter().enumerate().filter(|(_, class)| earns(class));
                Split::Mixture(earning.map(|(i, class)| [entering(i), self.part(class)]).collect())
            }
        }
    }

    /// Every probability, reward and time.
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        self.links
            .iter()
            .flat_map(|link| link.moves.iter().map(|step| &step.1).chain([&link.leak, &link.reward, &link.time]))
    }
}

/// A chain in the parts that can be solved on their own.
pub enum Split {
    /// The chain may stay for ever where it earns.
    Infinite,
    Single(Chain),
    /// The sum, over the closed classes, of the chance of ending there times the rate there.
    Mixture(Vec<[Chain; 2]>),
}

impl Split {
    /// The value of the whole from that of each part, or `None` if it is infinite.
    pub fn value(&self, mut of_part: impl FnMut(&Chain) -> Outcome<Expr>) -> Outcome<Option<Expr>> {
        Ok(match self {
            Self::Infinite => None,
            Self::Single(chain) => Some(of_part(chain)?),
            Self::Mixture(classes) => {
                let terms = classes.iter().map(|[entering, class]| Ok(of_part(entering)? * of_part(class)?));
                Some(Expr::sum(terms.collect::<Outcome<Vec<_>>>()?))
            }
        })
    }
}
