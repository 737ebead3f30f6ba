//! Optimising without pivots, over lines of one or two variables.
//!
//! Such lines are the edges of a graph, and the dual of optimising over them is a flow problem. It is solved by
//! successive shortest paths (Ahuja, Magnanti and Orlin, "Network flows", 1993, section 9.7). A variable of the
//! objective slides in the direction that helps, and each line that becomes tight takes its other variable along, until
//! a bound stops them. The variable's weight in the objective then passes along that path to the bounds. A slide is
//! one run of Dijkstra's algorithm, and an objective of one or two variables needs as many slides. Rows stay as they are.
//!
//! No satisfied bound is ever broken, so the simplex method can take over wherever a longer line is in the way.

use super::NONE;
use super::delta::Delta;
use super::row::{Row, ratio};
use super::tableau::Tableau;
use harrop_algebra::{Budget, Rational, Stop};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How many slides there may be for each line and each term of the objective.
const SLIDES: usize = 4;

/// What came of moving a row.
pub(super) enum Flow {
    /// The target is within its bound.
    Reached,
    /// The row can go no further because of these bounds, each as its variable and whether it is the upper one.
    Blocked(Vec<(u32, bool)>),
    Unbounded,
    Undecided,
}

/// The objective, to be maximised, as a sum over basic and nonbasic variables. A basic one with a weight is at a bound.
type Weights = FxHashMap<u32, Rational>;

/// At time `t` a variable has moved by `rate * t - lag`.
#[derive(Clone, Default)]
struct Motion {
    rate: Rational,
    lag: Delta,
    /// The line that took a nonbasic variable along, as its basic variable; or what first moved a basic one.
    cause: u32,
    /// How many variables of a basic variable's row are moving.
    movers: u32,
}

/// A variable meets a bound. Of simultaneous events, those that end the slide come first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Event {
    time: Delta,
    goes_on: bool,
    variable: u32,
    /// The event is out of date once the variable has more.
    movers: u32,
}

/// Scratch space for slides.
#[derive(Clone, Default)]
pub(super) struct Slide {
    /// The place in `motions` of each variable that has one.
    places: Vec<u32>,
    motions: Vec<(u32, Motion)>,
    events: BinaryHeap<Reverse<Event>>,
}

/// The variable to bring within a bound, or none, and whether it has to rise.
type Target = (u32, bool);

impl Tableau {
    /// Moves a row of nonbasic variables up or down: as far as it goes or, if it defines `target`, to the violated bound.
    pub fn flow(&mut self, row: &Row, target: Option<u32>, up: bool, budget: &Budget) -> Result<Flow, Stop> {
        let mut slide = std::mem::take(&mut self.slide);
        let outcome = self.flow_with(&mut slide, row, (target.unwrap_or(NONE), up), budget);
        self.slide = slide;
        outcome
    }

    fn flow_with(&mut self, slide: &mut Slide, row: &Row, target: Target, budget: &Budget) -> Result<Flow, Stop> {
        let (goal, up) = target;
        let objective = || row.terms.iter().map(|(v, c)| (*v, Rational::from(if up { c.clone() } else { -c })));
        let mut weights: Weights = objective().collect();
        let mut allowance = SLIDES * (self.lines.len() + row.terms.len());
        for &(root, _) in row.terms.iter().rev() {
            while !weights[&root].is_zero() && self.variable(root).can_move(weights[&root].signum() > 0) {
                let (time, last) = match slide.run(self, root, &weights, target, budget)? {
                    Ok(end) if allowance > 0 => end,
                    Ok(_) => return Ok(Flow::Undecided),
                    Err(outcome) => return Ok(outcome),
                };
                allowance -= 1;
                if !time.is_zero() {
                    for (variable, motion) in &slide.motions {
                        if self.variable(*variable).line == NONE {
                            self.shift(*variable, &time.times(&motion.rate).minus(&motion.lag), false);
                        }
                    }
                }
                if goal != NONE && !self.variable(goal).violates(!up) {
                    return Ok(Flow::Reached);
                }
                slide.pass_weight(self, root, last, &mut weights);
            }
        }
        Ok(self.certified(weights, objective()).map_or(Flow::Undecided, Flow::Blocked))
    }

    /// The bounds that have weight, if all are met and their weighted sum is the objective. That proves it maximal.
    fn certified(
        &self,
        weights: Weights,
        objective: impl Iterator<Item = (u32, Rational)>,
    ) -> Option<Vec<(u32, bool)>> {
        let (mut rest, mut bounds): (Weights, _) = (objective.collect(), Vec::new());
        for (variable, weight) in weights.into_iter().filter(|entry| !entry.1.is_zero()) {
            let (entry, upper) = (self.variable(variable), weight.signum() > 0);
            entry.bound(upper).filter(|bound| bound.value == entry.value)?;
            bounds.push((variable, upper));
            match self.row(variable) {
                Some(row) => row.terms.iter().for_each(|(inner, coefficient)| {
                    *rest.entry(*inner).or_default() -= ratio(coefficient, &row.denominator) * &weight;
                }),
                None => *rest.entry(variable).or_default() -= weight,
            }
        }
        bounds.sort_unstable();
        rest.values().all(Rational::is_zero).then_some(bounds)
    }
}

impl Slide {
    /// Works out a slide, without making it: how long it lasts and the variable that ends it.
    fn run(
        &mut self,
        tableau: &Tableau,
        root: u32,
        weights: &Weights,
        target: Target,
        budget: &Budget,
    ) -> Result<Result<(Delta, u32), Flow>, Stop> {
        self.motions.drain(..).for_each(|(variable, _)| self.places[variable as usize] = NONE);
        self.places.resize(tableau.variables.len(), NONE);
        self.events.clear();
        let rate = Rational::from(i64::from(weights[&root].signum()));
        self.start(
            tableau,
            root,
            Motion { rate, cause: NONE, ..Motion::default() },
            &Delta::default(),
            weights,
            target,
        );
        while let Some(Reverse(Event { time, goes_on, variable, movers })) = self.events.pop() {
            budget.check()?;
            let motion = self.motion(variable);
            if motion.movers != movers {
                continue;
            }
            // Away from the vertices denominators could pile up without end.
            if time.real.to_small().is_none() || time.delta.to_small().is_none() {
                return Ok(Err(Flow::Undecided));
            }
            if !goes_on {
                return Ok(Ok((time, variable)));
            }
            let line = tableau.row(variable).filter(|row| row.terms.len() == 2 && movers == 1);
            let Some(row) = line else { return Ok(Err(Flow::Undecided)) };
            let (other, coefficient) = &row.terms[usize::from(row.terms[0].0 == motion.cause)];
            let rate = -(&motion.rate * ratio(&row.denominator, coefficient));
            if rate.to_small().is_none() {
                return Ok(Err(Flow::Undecided));
            }
            let motion = Motion { lag: time.times(&rate), rate, cause: variable, movers: 0 };
            self.start(tableau, *other, motion, &time, weights, target);
        }
        Ok(Err(if target.0 == NONE { Flow::Unbounded } else { Flow::Undecided }))
    }

    /// Sets a nonbasic variable in motion, and with it the basic variables of its column.
    fn start(&mut self, tableau: &Tableau, variable: u32, own: Motion, now: &Delta, weights: &Weights, target: Target) {
        let place = self.place(variable, own.cause);
        self.motions[place].1 = own.clone();
        self.foresee(tableau, place, now, weights, target);
        for &index in &tableau.variable(variable).column {
            let line = &tableau.lines[index as usize];
            let factor = ratio(line.row.coefficient(variable), &line.row.denominator);
            let place = self.place(line.basic, variable);
            let motion = &mut self.motions[place].1;
            motion.rate += &own.rate * &factor;
            motion.lag.add_scaled(&own.lag, &factor);
            motion.movers += 1;
            self.foresee(tableau, place, now, weights, target);
        }
    }

    /// Queues the event at which a variable meets a bound or, at once, would move against its weight.
    fn foresee(&mut self, tableau: &Tableau, place: usize, now: &Delta, weights: &Weights, target: Target) {
        let (variable, motion) = &self.motions[place];
        let (variable, entry, sign) = (*variable, tableau.variable(*variable), motion.rate.signum());
        let (rises, is_target) = (sign > 0, variable == target.0);
        if sign == 0 || (is_target && rises != target.1) {
            return;
        }
        let time = if weights.get(&variable).is_some_and(|weight| weight.signum() == -sign) {
            now.clone()
        } else {
            let bound = entry.bound(rises != is_target).filter(|_| !entry.violates(rises));
            let Some(bound) = bound else { return };
            let mut distance = bound.value.minus(&entry.value);
            distance.add(&motion.lag);
            distance.times(&motion.rate.recip())
        };
        let goes_on = !is_target && tableau.row(variable).is_some_and(|row| row.terms.len() > 1);
        self.events.push(Reverse(Event { time, goes_on, variable, movers: motion.movers }));
    }

    /// Passes weight from the root to the variable that ended the slide, as much as changes no weight's sign.
    fn pass_weight(&self, tableau: &Tableau, root: u32, last: u32, weights: &mut Weights) {
        let mut path = vec![(root, -&self.motion(root).rate)];
        let mut variable = last;
        while variable != root {
            let motion = self.motion(variable);
            match tableau.row(variable) {
                Some(row) => {
                    let factor = ratio(row.coefficient(motion.cause), &row.denominator);
                    path.push((variable, factor * &self.motion(motion.cause).rate));
                }
                None if variable == last => path.push((variable, motion.rate.clone())),
                None => {}
            }
            variable = motion.cause;
        }
        let capacities = path.iter().filter_map(|(variable, rate)| Some(-(weights.get(variable)? * rate)));
        let Some(amount) = capacities.filter(|capacity| capacity.signum() > 0).min().filter(|_| last != root) else {
            return;
        };
        for (variable, rate) in path {
            *weights.entry(variable).or_default() += &amount / rate;
        }
    }

    fn motion(&self, variable: u32) -> &Motion {
        &self.motions[self.places[variable as usize] as usize].1
    }

    /// The place of a variable's motion, which is made if need be.
    fn place(&mut self, variable: u32, cause: u32) -> usize {
        if self.places[variable as usize] == NONE {
            self.places[variable as usize] = self.motions.len() as u32;
            self.motions.push((variable, Motion { cause, ..Motion::default() }));
        }
        self.places[variable as usize] as usize
    }
}
