//! What is known to hold around a subformula, with a trail to forget it again.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Kind, Node, PolyId};

#[derive(Default)]
pub(super) struct Facts {
    holding: FxHashSet<Node>,
    /// The signs that a polynomial may still have.
    signs: FxHashMap<PolyId, Signs>,
    trail: Vec<Change>,
}

/// A set of signs: one bit each for negative, zero and positive.
type Signs = u8;

const ANY: Signs = 0b111;

enum Change {
    Node(Node),
    Signs(PolyId, Signs),
}

impl Facts {
    /// The truth of the node, if it is known.
    pub fn value(&self, graph: &Graph, node: Node) -> Option<bool> {
        if node.is_constant() {
            return Some(node == Node::TRUE);
        }
        if let Some((poly, allowed)) = signs_of(graph, node) {
            let possible = self.possible(poly);
            return (possible & allowed == 0 || possible & !allowed == 0).then_some(possible & allowed != 0);
        }
        if self.holding.contains(&node) { Some(true) } else { self.holding.contains(&!node).then_some(false) }
    }

    /// Records a node whose truth is not yet known.
    pub fn assume(&mut self, graph: &Graph, node: Node) {
        if let Some((poly, allowed)) = signs_of(graph, node) {
            let before = self.possible(poly);
            self.signs.insert(poly, before & allowed);
            self.trail.push(Change::Signs(poly, before));
        } else if self.holding.insert(node) {
            self.trail.push(Change::Node(node));
        }
    }

    /// The one atom that says all that is known of the polynomial in an assumed atom. Other nodes stay as they are.
    pub fn sharpened(&self, graph: &mut Graph, node: Node) -> Node {
        let Some((poly, allowed)) = signs_of(graph, node) else { return node };
        let possible = self.possible(poly);
        match [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter().find(|sign| bit(*sign) == possible) {
            Some(sign) if possible != allowed => graph.add(Kind::Sign(poly, sign)),
            _ => node,
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Node(node) => drop(self.holding.remove(&node)),
                Change::Signs(poly, before) => drop(self.signs.insert(poly, before)),
            }
        }
    }

    fn possible(&self, poly: PolyId) -> Signs {
        self.signs.get(&poly).copied().unwrap_or(ANY)
    }
}

fn signs_of(graph: &Graph, node: Node) -> Option<(PolyId, Signs)> {
    let Kind::Sign(poly, sign) = graph.kind(node) else { return None };
    Some((*poly, if node.is_positive() { bit(*sign) } else { ANY & !bit(*sign) }))
}

fn bit(sign: Ordering) -> Signs {
    1 << (sign as i8 + 1)
}
