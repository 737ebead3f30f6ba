//! The table of atoms and functors.

use std::sync::Arc;

use harrop_logic::Shape;
use harrop_syntax::Name;
use rustc_hash::FxHashMap;

use super::{Atom, Functor};

/// Interned names. Clones share what was there at the last [`Symbols::share`].
#[derive(Clone)]
pub(crate) struct Symbols {
    shared: Arc<Names>,
    own: Names,
    wide: Vec<(Atom, usize)>,
    wide_numbers: FxHashMap<(Atom, usize), u32>,
    shapes: FxHashMap<Atom, Arc<Shape>>,
}

#[derive(Clone, Default)]
struct Names {
    texts: Vec<Name>,
    numbers: FxHashMap<Name, Atom>,
}

macro_rules! known_atoms {
    ($($constant:ident $text:literal)*) => {
        const KNOWN: &[&str] = &[$($text),*];
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant),* }
        /// The atoms and functors that the machine itself uses.
        pub(crate) mod atoms {
            use super::{Atom, Functor, Known};
            $(pub(crate) const $constant: Atom = Atom(Known::$constant as u32);)*
            pub(crate) const LIST: Functor = Functor::narrow(CONS, 2).unwrap();
            pub(crate) const PAIR: Functor = Functor::narrow(MINUS, 2).unwrap();
            pub(crate) const QUALIFIED: Functor = Functor::narrow(COLON, 2).unwrap();
            pub(crate) const RULE: Functor = Functor::narrow(NECK, 2).unwrap();
        }
    };
}

known_atoms! { NIL "[]" CONS "[|]" TRUE "true" FALSE "false" MINUS "-" COLON ":" NECK ":-" TUPLE "$tuple" LESS "<" EQUAL "=" GREATER ">" }

impl Default for Symbols {
    fn default() -> Symbols {
        let mut symbols = Symbols {
            shared: Arc::default(),
            own: Names::default(),
            wide: Vec::new(),
            wide_numbers: FxHashMap::default(),
            shapes: FxHashMap::default(),
        };
        KNOWN.iter().for_each(|text| _ = symbols.atom(text));
        symbols
    }
}

impl Symbols {
    pub(crate) fn atom(&mut self, text: &str) -> Atom {
        self.find(text).unwrap_or_else(|| {
            let (atom, text) = (Atom((self.shared.texts.len() + self.own.texts.len()) as u32), Name::from(text));
            self.own.texts.push(text.clone());
            self.own.numbers.insert(text, atom);
            atom
        })
    }

    /// The atom with this text, if there is one already.
    pub(crate) fn find(&self, text: &str) -> Option<Atom> {
        self.own.numbers.get(text).or_else(|| self.shared.numbers.get(text)).copied()
    }

    pub(crate) fn text(&self, atom: Atom) -> &Name {
        let number = atom.0 as usize;
        self.shared.texts.get(number).unwrap_or_else(|| &self.own.texts[number - self.shared.texts.len()])
    }

    pub(crate) fn functor(&mut self, name: Atom, arity: usize) -> Functor {
        Functor::narrow(name, arity).unwrap_or_else(|| {
            Functor::wide(*self.wide_numbers.entry((name, arity)).or_insert_with(|| {
                self.wide.push((name, arity));
                self.wide.len() as u32 - 1
            }))
        })
    }

    pub(crate) fn named_functor(&mut self, name: &str, arity: usize) -> Functor {
        let name = self.atom(name);
        self.functor(name, arity)
    }

    #[inline(always)]
    pub(crate) fn parts(&self, functor: Functor) -> (Atom, usize) {
        functor.parts().unwrap_or_else(|index| self.wide[index])
    }

    #[inline(always)]
    pub(crate) fn arity(&self, functor: Functor) -> usize {
        self.parts(functor).1
    }

    /// Records of one shape unify as the terms of one constructor do, so each shape gets a name.
    pub(crate) fn record_functor(&mut self, shape: &Arc<Shape>) -> Functor {
        let name = self.atom(&format!("\0{shape:?}"));
        self.shapes.entry(name).or_insert_with(|| shape.clone());
        self.functor(name, shape.features.len())
    }

    pub(crate) fn shape(&self, name: Atom) -> Option<&Arc<Shape>> {
        self.shapes.get(&name)
    }

    /// Makes later clones cheap.
    pub(crate) fn share(&mut self) {
        let own = std::mem::take(&mut self.own);
        if self.shared.texts.is_empty() {
            self.shared = Arc::new(own);
        } else if !own.texts.is_empty() {
            let shared = Arc::make_mut(&mut self.shared);
            shared.texts.extend(own.texts);
            shared.numbers.extend(own.numbers);
        }
    }
}
