//! Follows a diagram from one regeneration to the next.

use super::regions::{Region, is_inner};
use super::timeline::Timeline;
use crate::math::algebra::{Expr, Field, Function, Set};
use crate::math::names::Transition;
use crate::model::Diagram;

const LARGEST_MATRIX: usize = 40;
const MOST_LEGS_IN_ROW: usize = 3000;
const LONGEST_PATH: usize = 60;

/// All that can happen between one regeneration and the next.
#[derive(Default)]
pub struct Passages {
    /// Whether its formulas are transforms, and no functions of time.
    pub is_transformed: bool,
    pub ends: Vec<End>,
    /// The chance of being in a state, for each way there.
    pub stays: Vec<(usize, Expr)>,
    /// The density of an arrow, for each way there, unless it is the last of an `End`.
    pub moves: Vec<(usize, Expr)>,
}

/// The ways to a regeneration through one list of states.
pub struct End {
    pub transition: Transition,
    pub to: usize,
    pub density: Expr,
    /// Its last arrow, unless it stands for many.
    pub last: Option<usize>,
}

/// Why the paths from a state cannot be written.
pub enum Obstacle {
    /// This unlisted state needs relations, and whether a cycle is the reason.
    Unlisted(usize, bool),
    /// These clocks overlap along these moves.
    Overlap(Vec<usize>, Vec<(usize, usize)>),
    TooMany(usize),
    /// This clock is paused in this state.
    Paused(usize, usize),
}

/// The paths of one diagram.
pub struct Walker<'a> {
    pub diagram: &'a Diagram,
    pub is_discrete: bool,
    /// The states that end a time to failure, if that is what is followed.
    pub stops: Vec<bool>,
    /// The unlisted states that have relations.
    pub promoted: &'a Set<usize>,
    /// Gives a matrix its symbol.
    pub name_matrix: &'a mut dyn FnMut(Expr) -> Expr,
}

/// A state on the present path, with the clocks that had run before it was entered.
type Visit = (usize, Vec<usize>);

impl Walker<'_> {
    /// The chance that no rate has fired in `state` yet.
    fn staying(&self, state: usize) -> Expr {
        let rate = self.diagram.rate(state);
        match self.is_discrete {
            true if rate.is_one() => Expr::time().unary(Function::Impulse),
            true => (Expr::one() - rate).pow(&Expr::time()),
            false => (-(rate * Expr::time())).exp(),
        }
    }

    /// The transitions of `state` by one arrow each, whatever follows them.
    pub fn direct(&self, state: usize) -> Vec<End> {
        let (diagram, mut line, mut found) = (self.diagram, Timeline::default(), Passages::default());
        line.enter(diagram, state);
        for arrow in diagram.exits(state) {
            let transition = Transition::direct(diagram.states[state].number, diagram.states[arrow.to].number);
            found.add_end(End {
                transition,
                to: arrow.to,
                density: line.after(diagram, &self.staying(state), Some(arrow), |_| None).function(),
                last: None,
            });
        }
        found.ends
    }

    /// Everything up to the next regeneration, after `start` is entered with its clocks fresh.
    pub fn passages(&mut self, start: usize) -> Result<Passages, Obstacle> {
        let (mut found, number) = (Passages::default(), self.diagram.states[start].number);
        self.walk(
            &mut vec![(start, Vec::new())],
            Timeline::default(),
            &Transition::direct(number, number),
            &mut found,
        )?;
        Ok(found)
    }

    /// Why the path cannot go on to its last state, if it cannot.
    fn obstacle(&self, path: &[Visit], line: &Timeline, legs: usize) -> Option<Obstacle> {
        let (last, earlier) = path.split_last()?;
        let fresh = |part: &[Visit]| part.iter().find(|visit| visit.1.is_empty()).map(|visit| visit.0);
        let moves = |first: usize| path[first..].windows(2).map(|pair| (pair[0].0, pair[1].0)).collect();
        if let Some(first) = earlier.iter().skip(1).position(|visit| visit == last).map(|position| position + 1) {
            let clocks: std::collections::BTreeSet<usize> =
                path[first..].iter().flat_map(|visit| self.diagram.states[visit.0].clocks.clone()).collect();
            return Some(fresh(&path[first..]).map_or_else(
                || Obstacle::Overlap(clocks.into_iter().collect(), moves(first)),
                |state| Obstacle::Unlisted(state, true),
            ));
        }
        if let Some((clocks, first)) = line.crossing() {
            return Some(Obstacle::Overlap(clocks.into(), moves(first)));
        }
        let too_many =
            || fresh(&path[1..]).map_or(Obstacle::TooMany(path[0].0), |state| Obstacle::Unlisted(state, false));
        (legs > MOST_LEGS_IN_ROW || path.len() > LONGEST_PATH).then(too_many)
    }

    /// `so_far` has the states that were passed before the last of `path`.
    fn walk(
        &mut self,
        path: &mut Vec<Visit>,
        mut line: Timeline,
        so_far: &Transition,
        found: &mut Passages,
    ) -> Result<(), Obstacle> {
        let (diagram, entry) = (self.diagram, path[path.len() - 1].0);
        self.obstacle(path, &line, found.stays.len()).map_or(Ok(()), Err)?;
        line.enter(diagram, entry);
        let region = Region::from(diagram, entry, &self.stops, LARGEST_MATRIX).ok_or(Obstacle::TooMany(path[0].0))?;
        let (mut through, number) = (so_far.clone(), |state: usize| diagram.states[state].number);
        let mut places = vec![(entry, self.staying(entry))];
        if region.needs_matrix {
            let matrix = (self.name_matrix)(region.matrix(diagram, &self.stops));
            let index =
                |state: usize| Expr::int(1 + region.states.iter().take_while(|other| **other != state).count() as i64);
            let chance = |state: usize| {
                Expr::call(Function::Transient, vec![matrix.clone(), Expr::time(), index(entry), index(state)])
            };
            places = region.states.iter().map(|state| (*state, chance(*state))).collect();
            let first = through.via.len() as u32;
            through.via.extend(
                std::iter::once(entry).chain(region.states.iter().copied().filter(|state| *state != entry)).map(number),
            );
            through.cycle = through.cycle.or(Some([first, through.via.len() as u32]));
        } else if path.len() > 1 {
            through.via.push(number(entry));
        }
        for (state, staying) in places {
            found.stays.push((state, line.after(diagram, &staying, None, |_| None).function()));
            for (position, arrow) in diagram.numbered_exits(state) {
                let density = line.after(diagram, &staying, Some(arrow), |_| None).function();
                let next = line.after(diagram, &staying, Some(arrow), |clock| diagram.heir(arrow, clock));
                let (aged, to) = (next.aged(), &diagram.states[arrow.to]);
                let has_relations =
                    !diagram.has_list || to.is_listed || to.exits.is_empty() || self.promoted.contains(&arrow.to);
                let ends = self.stops[arrow.to] || (aged.is_empty() && has_relations);
                if let Some(clock) = aged.iter().find(|clock| !ends && to.paused.contains(clock)) {
                    return Err(Obstacle::Paused(*clock, arrow.to));
                }
                let last = (ends && !region.needs_matrix).then(|| diagram.first_alike(position));
                found.moves.extend(last.is_none().then(|| (position, density.clone())));
                if ends {
                    found.add_end(End {
                        transition: Transition { to: to.number, ..through.clone() },
                        to: arrow.to,
                        density,
                        last,
                    });
                } else if !(region.needs_matrix && is_inner(diagram, arrow, &self.stops)) {
                    path.push((arrow.to, aged));
                    self.walk(path, next, &through, found)?;
                    path.pop();
                }
            }
        }
        Ok(())
    }
}

impl Passages {
    pub fn add_end(&mut self, end: End) {
        match self.ends.iter_mut().find(|known| known.transition == end.transition && known.last == end.last) {
            Some(known) => known.density = &known.density + end.density,
            None => self.ends.push(end),
        }
    }
}
