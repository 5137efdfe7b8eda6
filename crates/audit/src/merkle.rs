//! The Merkle tree of RFC 9162, section 2.1.

use shotbook_names::Digest;

/// A tree that grows at its end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    /// Level k has the root of each complete subtree of 2^k leaves.
    levels: Vec<Vec<Digest>>,
}

impl Tree {
    pub(crate) fn len(&self) -> usize {
        self.levels.first().map_or(0, Vec::len)
    }

    pub(crate) fn push(&mut self, entry: &[u8]) {
        let mut hash = leaf(entry);
        for height in 0.. {
            self.levels.resize_with(self.levels.len().max(height + 1), Vec::new);
            let level = &mut self.levels[height];
            level.push(hash);
            match level[..] {
                [.., left, right] if level.len().is_multiple_of(2) => hash = node(left, right),
                _ => return,
            }
        }
    }

    /// The root that it had with `size` leaves.
    pub(crate) fn root(&self, size: usize) -> Digest {
        if size == 0 { Digest::of(&[]) } else { self.hash(0, size) }
    }

    /// The roots of its complete subtrees, the largest first.
    pub(crate) fn peaks(&self) -> Vec<Digest> {
        self.levels
            .iter()
            .rev()
            .filter(|level| level.len() % 2 == 1)
            .filter_map(|level| level.last().copied())
            .collect()
    }

    /// The siblings on the way from a leaf up to the root.
    pub(crate) fn path(&self, index: usize) -> Vec<Digest> {
        let (mut start, mut size, mut path) = (0, self.len(), Vec::new());
        while size > 1 {
            let left = split(size);
            if index < start + left {
                path.push(self.hash(start + left, size - left));
                size = left;
            } else {
                path.push(self.hash(start, left));
                (start, size) = (start + left, size - left);
            }
        }
        path.reverse();
        path
    }

    fn hash(&self, start: usize, size: usize) -> Digest {
        if size.is_power_of_two() {
            return self.levels[size.ilog2() as usize][start / size];
        }
        node(self.hash(start, split(size)), self.hash(start + split(size), size - split(size)))
    }
}

/// The root of a tree of `size` leaves that has `entry` at `index`, if `path` fits that place.
pub(crate) fn root_from(
    entry: &[u8],
    index: usize,
    size: usize,
    path: &[Digest],
) -> Option<Digest> {
    match (size, path) {
        (1, []) if index == 0 => Some(leaf(entry)),
        (2.., [below @ .., sibling]) => Some(match split(size) {
            left if index < left => node(root_from(entry, index, left, below)?, *sibling),
            left => node(*sibling, root_from(entry, index - left, size - left, below)?),
        }),
        _ => None,
    }
}

/// Adds a leaf to the `peaks` of a tree of `size` leaves.
pub(crate) fn grow(peaks: &mut Vec<Digest>, size: usize, entry: &[u8]) {
    let joined = peaks.split_off(peaks.len().saturating_sub(size.trailing_ones() as usize));
    peaks.push(joined.into_iter().rfold(leaf(entry), |right, left| node(left, right)));
}

pub(crate) fn root_of(peaks: &[Digest]) -> Option<Digest> {
    peaks.iter().copied().rev().reduce(|right, left| node(left, right))
}

/// The largest power of two below `size`.
fn split(size: usize) -> usize {
    1 << (size - 1).ilog2()
}

fn leaf(entry: &[u8]) -> Digest {
    Digest::of(&[&[0], entry].concat())
}

fn node(left: Digest, right: Digest) -> Digest {
    Digest::of(&[&[1][..], left.bytes(), right.bytes()].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_leaf_has_a_path_to_the_root_and_to_no_other_place() {
        let mut tree = Tree::default();
        for size in 1..40_usize {
            tree.push(&[size as u8 - 1]);
            for index in 0..size {
                let from =
                    |entry: usize, at| root_from(&[entry as u8], at, size, &tree.path(index));
                let root = Some(tree.root(size));
                assert_eq!(from(index, index), root);
                assert!(from(index + 1, index) != root && from(index, index + 1) != root);
            }
        }
    }
}
