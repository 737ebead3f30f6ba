//! Random programs. A predicate only calls later ones, so every search ends.

const PREDICATES: [(&str, usize); 4] = [("p", 1), ("q", 2), ("r", 1), ("s", 0)];

pub struct Generator {
    state: u64,
    /// The variables in scope.
    variables: Vec<String>,
    /// How many quantified variables have been named.
    bound: usize,
    /// Whether this program leans to numbers or to trees.
    numeric: bool,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { state: seed, variables: Vec::new(), bound: 0, numeric: seed % 5 < 2 }
    }

    pub fn program_and_goal(&mut self) -> (String, String) {
        let mut program = String::new();
        for predicate in 0..PREDICATES.len() {
            for _ in 0..=self.below(2) {
                self.variables = vec!["A".into(), "B".into()];
                program += &(self.clause(predicate, 1) + ".\n");
            }
        }
        self.variables = vec!["X".into(), "Y".into()];
        (program, self.goal(0, 4))
    }

    /// SplitMix64.
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) as usize % limit
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn clause(&mut self, predicate: usize, depth: usize) -> String {
        let head = self.atom(predicate);
        if self.below(2) == 0 { head } else { format!("{head} :- {}", self.goal(predicate + 1, depth)) }
    }

    fn atom(&mut self, predicate: usize) -> String {
        let (name, arity) = PREDICATES[predicate];
        let arguments: Vec<String> = (0..arity).map(|_| self.term(1)).collect();
        if arity == 0 { name.into() } else { format!("{name}({})", arguments.join(", ")) }
    }

    /// A goal that calls only the predicates from `first` on.
    fn goal(&mut self, first: usize, depth: usize) -> String {
        match if depth == 0 { self.below(2) } else { self.below(12) } {
            0 | 2 if first < PREDICATES.len() => {
                let predicate = first + self.below(PREDICATES.len() - first);
                self.atom(predicate)
            }
            0..=2 => self.constraint(),
            3 | 4 => format!("({}, {})", self.goal(first, depth - 1), self.goal(first, depth - 1)),
            5 => format!("({} ; {})", self.goal(first, depth - 1), self.goal(first, depth - 1)),
            6 => {
                let predicate = self.below(PREDICATES.len());
                let clause = match self.below(2) {
                    0 => self.clause(predicate, 0),
                    _ => self.quantified("forall", &[""], |this| this.clause(predicate, 0)),
                };
                format!("(({clause}) => {})", self.goal(first, depth - 1))
            }
            7 | 8 => format!("({{{}}} => {})", self.constraint(), self.goal(first, depth - 1)),
            9 => self.quantified("exists", &["", "", ":real"], |this| this.goal(first, depth)),
            _ => self.quantified("forall", &["", ":term", ":real"], |this| this.goal(first, depth - 1)),
        }
    }

    fn quantified(&mut self, quantifier: &str, sorts: &[&str], body: impl FnOnce(&mut Self) -> String) -> String {
        self.bound += 1;
        let name = format!("V{}", self.bound);
        // Twice, so that it is used more often than the outer ones.
        self.variables.extend([name.clone(), name.clone()]);
        let goal = format!("{quantifier}({name}{}, ({}))", self.pick(sorts), body(self));
        self.variables.truncate(self.variables.len() - 2);
        goal
    }

    fn constraint(&mut self) -> String {
        match self.below(if self.numeric { 14 } else { 8 }) {
            0..=2 => format!("{} = {}", self.variable(), self.term(1)),
            3 | 4 => format!("{} \\= {}", self.term(1), self.term(1)),
            5 => format!("{} \\= {}", self.variable(), self.pick(&["f(_)", "g(_, a)"])),
            6 => format!("{{{} ; not({})}}", self.constraint(), self.constraint()),
            _ => format!("{} {} {}", self.variable(), self.pick(&["<", "=<", ">", ">=", "=\\="]), self.number()),
        }
    }

    fn variable(&mut self) -> String {
        let at = self.below(self.variables.len());
        self.variables[at].clone()
    }

    fn number(&mut self) -> String {
        match self.below(9) {
            0..=2 => self.pick(&["0", "1", "2"]).into(),
            3..=5 => self.variable(),
            6 => format!("{} + 1", self.variable()),
            7 => format!("{} - {}", self.variable(), self.variable()),
            _ => format!("{}({})", self.pick(&["abs", "2*", "1/", "-"]), self.variable()),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        match self.below(10) {
            0..=4 => self.variable(),
            5..=8 if self.numeric => self.number(),
            5 | 6 if depth > 0 => format!("f({})", self.term(depth - 1)),
            7 if depth > 0 => format!("g({}, {})", self.term(depth - 1), self.term(depth - 1)),
            _ => self.pick(&["a", "b", "1"]).into(),
        }
    }
}
