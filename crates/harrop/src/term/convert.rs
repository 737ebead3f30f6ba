//! Between the heap and the terms of the logic.

use harrop_algebra::{Budget, Stop};
use harrop_logic::{Arguments, Formula, Term, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Functor, Heap, Number, View, Word};

/// Numbers the heap variables of the terms that are read through it.
#[derive(Clone, Default)]
pub(crate) struct Reading {
    /// The heap variable of each logic variable; `NONE` where that is bound by a quantifier.
    pub(crate) slots: Vec<Word>,
    numbers: FxHashMap<u32, Var>,
}

impl Reading {
    /// The logic variable for the cell that `variable` points to, whether that is bound or not.
    pub(crate) fn variable(&mut self, variable: Word) -> Var {
        *self.numbers.entry(variable.address()).or_insert_with(|| {
            self.slots.push(variable);
            Var(self.slots.len() as u32 - 1)
        })
    }

    pub(crate) fn term(&mut self, heap: &Heap, term: Word, budget: &Budget) -> Result<Term, Stop> {
        enum Task {
            Read(Word),
            Finish(Functor),
        }
        let mut tasks: SmallVec<[Task; 8]> = smallvec::smallvec![Task::Read(term)];
        let mut done: SmallVec<[Term; 4]> = SmallVec::new();
        while let Some(task) = tasks.pop() {
            let term = match task {
                Task::Read(term) => match (heap.deref(term), heap.deref(term).view()) {
                    (variable, View::Variable) => Term::Var(self.variable(variable)),
                    (compound, View::Compound(functor)) => {
                        budget.check()?;
                        tasks.push(Task::Finish(functor));
                        tasks.extend(heap.arguments(compound).iter().rev().map(|argument| Task::Read(*argument)));
                        continue;
                    }
                    (constant, _) => heap.constant(constant),
                },
                Task::Finish(functor) => {
                    let (name, arity) = heap.symbols.parts(functor);
                    let arguments: Arguments = done.drain(done.len() - arity..).collect();
                    match heap.symbols.shape(name) {
                        Some(shape) => Term::Record(shape.clone(), arguments),
                        None => Term::Tree(heap.symbols.text(name).clone(), arguments),
                    }
                }
            };
            done.push(term);
        }
        Ok(done.swap_remove(0))
    }

    /// Reads a formula whose free variables stand for `slots`. Each value passes through `adapt`.
    pub(crate) fn formula(
        &mut self,
        heap: &Heap,
        (formula, slots): (&Formula, &[Word]),
        adapt: fn(Term) -> Term,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        let (mut fresh, mut stopped) = (self.slots.len() as u32, Ok(()));
        let read = formula.instantiate(&mut fresh, &mut |var, fresh| {
            self.slots.resize(*fresh as usize, Word::NONE);
            let term = self.term(heap, slots[var.0 as usize], budget);
            *fresh = self.slots.len() as u32;
            term.map(adapt).unwrap_or_else(|stop| {
                stopped = Err(stop);
                Term::Var(var)
            })
        });
        self.slots.resize(fresh as usize, Word::NONE);
        stopped.map(|()| read)
    }
}

impl Heap {
    fn constant(&self, term: Word) -> Term {
        match (term.as_atom(), self.as_number(term)) {
            (Some(name), _) => Term::atom(self.symbols.text(name).clone()),
            (_, Some(Number::Exact(value))) => Term::Number(value),
            (_, Some(Number::Float(value))) => Term::Float(value.to_bits()),
            _ => Term::String(self.as_string(term).unwrap_or_default().into()),
        }
    }

    /// Builds a term, with functions as constructors. A variable stands for its slot, which is made if it is missing.
    pub(crate) fn build(&mut self, term: &Term, slots: &mut Vec<Word>) -> Word {
        let mut tasks: SmallVec<[(&Term, bool); 8]> = smallvec::smallvec![(term, false)];
        let mut done: SmallVec<[Word; 8]> = SmallVec::new();
        while let Some((term, arguments_done)) = tasks.pop() {
            let arity = term.arguments().len();
            if arity > 0 && !arguments_done {
                tasks.push((term, true));
                tasks.extend(term.arguments().iter().rev().map(|argument| (argument, false)));
                continue;
            }
            let built = match term {
                Term::Var(var) => self.slot(*var, slots),
                Term::Number(value) => self.real(value),
                Term::Float(bits) => self.float(f64::from_bits(*bits)),
                Term::String(text) => self.string(text),
                Term::Tree(name, _) if arity == 0 => self.atom(name),
                _ => {
                    let functor = self.functor_of(term);
                    self.compound(functor, &done[done.len() - arity..])
                }
            };
            done.truncate(done.len() - arity);
            done.push(built);
        }
        done[0]
    }

    /// The word that a variable stands for: a new heap variable if it has none yet.
    pub(crate) fn slot(&mut self, var: Var, slots: &mut Vec<Word>) -> Word {
        let at = var.0 as usize;
        if slots.len() <= at {
            slots.resize(at + 1, Word::NONE);
        }
        if slots[at] == Word::NONE {
            slots[at] = self.variable();
        }
        slots[at]
    }

    /// The functor of a term that has arguments.
    pub(crate) fn functor_of(&mut self, term: &Term) -> Functor {
        let arity = term.arguments().len();
        match term {
            Term::Record(shape, _) => self.symbols.record_functor(shape),
            Term::Tree(name, _) => self.symbols.named_functor(name, arity),
            Term::Apply(function, _) => self.symbols.named_functor(function.name(), arity),
            _ => self.symbols.functor(super::atoms::TUPLE, arity),
        }
    }
}
