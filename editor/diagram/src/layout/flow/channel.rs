//! Routes the nets between two layers. A net that is not straight gets a vertical trunk, and the order of the trunks
//! decides which wires cross.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::PIXEL;

/// Level wires that are closer than this look like one.
const TOO_CLOSE: i64 = 4 * PIXEL;
/// How far along the order a trunk looks for a better place.
const REACH: usize = 48;

/// The heights at which a net meets the two sides of the channel.
pub struct Net {
    left: Vec<i64>,
    right: Vec<i64>,
    span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub top: i64,
    pub bottom: i64,
}

impl Span {
    fn of(heights: impl Iterator<Item = i64> + Clone) -> Self {
        Self { top: heights.clone().min().unwrap_or(0), bottom: heights.max().unwrap_or(0) }
    }

    fn count(self, sorted: &[i64]) -> i64 {
        (sorted.partition_point(|&y| y <= self.bottom) - sorted.partition_point(|&y| y < self.top)) as i64
    }
}

impl Net {
    pub fn new(mut left: Vec<i64>, mut right: Vec<i64>) -> Self {
        left.sort_unstable();
        right.sort_unstable();
        Self { span: Span::of(left.iter().chain(&right).copied()), left, right }
    }

    /// The crossings of the two if this net's trunk is left of the other's.
    fn crossings_before(&self, other: &Self) -> i64 {
        other.span.count(&self.right) + self.span.count(&other.left)
    }

    /// Wires that go the same way do not cross if the one that starts further along turns first.
    fn first_guess(&self) -> (u8, i64) {
        let length = self.span.bottom - self.span.top;
        match (self.left.first(), self.right.first()) {
            (Some(&from), Some(&to)) if from < to => (1, -from),
            (Some(&from), Some(_)) => (2, from),
            (Some(_), None) => (0, length),
            (None, _) => (3, -length),
        }
    }
}

/// How a net gets through the channel.
#[derive(Clone, Copy, Debug)]
pub enum Passage {
    Straight,
    Trunk(usize),
    /// One trunk for each side, joined at a height that no other net uses.
    Dogleg {
        left: usize,
        right: usize,
        height: i64,
    },
}

impl Passage {
    /// Adds to `course` each trunk that a wire takes, with the height at which it leaves that trunk.
    pub fn follow(self, enters_left: bool, leaves_left: bool, exit: i64, course: &mut Vec<(usize, i64)>) {
        match self {
            Self::Straight => {}
            Self::Trunk(trunk) => course.push((trunk, exit)),
            Self::Dogleg { left, right, height } => {
                let trunk = |is_left| if is_left { left } else { right };
                if enters_left != leaves_left {
                    course.push((trunk(enters_left), height));
                }
                course.push((trunk(leaves_left), exit));
            }
        }
    }
}

/// Adds the channel's trunks to `trunks`, from left to right.
pub fn route(nets: &[Net], trunks: &mut Vec<Span>) -> Vec<Passage> {
    let mut order: Vec<usize> = (0..nets.len()).filter(|&net| nets[net].span.top < nets[net].span.bottom).collect();
    order.sort_by_key(|&net| nets[net].first_guess());
    for _ in 0..2 {
        improve(nets, &mut order);
    }
    let mut passages = vec![Passage::Straight; nets.len()];
    let mut used = BTreeSet::new();
    for (net, is_whole) in untangle(nets, &order) {
        let Net { left, right, span } = &nets[net];
        let trunk = trunks.len();
        let (span, passage) = match passages[net] {
            Passage::Dogleg { left, height, .. } => {
                (Span::of(right.iter().copied().chain([height])), Passage::Dogleg { left, right: trunk, height })
            }
            _ if is_whole => (*span, Passage::Trunk(trunk)),
            _ => {
                if used.is_empty() {
                    used.extend(nets.iter().flat_map(|net| net.left.iter().chain(&net.right)));
                }
                let height = free_height(&used, *span);
                used.insert(height);
                (Span::of(left.iter().copied().chain([height])), Passage::Dogleg { left: trunk, right: trunk, height })
            }
        };
        trunks.push(span);
        passages[net] = passage;
    }
    passages
}

/// Moves each trunk to the place nearby where it crosses least.
fn improve(nets: &[Net], order: &mut [usize]) {
    for start in 0..order.len() {
        let net = &nets[order[start]];
        let saving =
            |other: usize| nets[order[other]].crossings_before(net) - net.crossings_before(&nets[order[other]]);
        let mut best = (0, start);
        let mut saved = 0;
        for place in (start.saturating_sub(REACH)..start).rev() {
            saved += saving(place);
            best = if saved > best.0 { (saved, place) } else { best };
        }
        saved = 0;
        for place in start + 1..order.len().min(start + REACH) {
            saved -= saving(place);
            best = if saved > best.0 { (saved, place) } else { best };
        }
        if best.1 < start {
            order[best.1..=start].rotate_right(1);
        } else {
            order[start..=best.1].rotate_left(1);
        }
    }
}

/// Where one net comes in at the height at which another goes out, the first must turn before the second does, or
/// they would share a stretch. This keeps to `order` as far as that allows. Where nets wait for each other, one is
/// listed twice and not whole: first for its left ends, then for its right ends.
fn untangle(nets: &[Net], order: &[usize]) -> Vec<(usize, bool)> {
    let mut exits: Vec<(i64, usize)> =
        order.iter().enumerate().flat_map(|(place, &net)| nets[net].right.iter().map(move |&y| (y, place))).collect();
    exits.sort_unstable();
    let mut waiting = vec![0; order.len()];
    let mut followers = vec![Vec::new(); order.len()];
    let mut leader = vec![Vec::new(); order.len()];
    for (place, &net) in order.iter().enumerate() {
        for &y in &nets[net].left {
            let near = exits[exits.partition_point(|exit| exit.0 <= y - TOO_CLOSE)..].iter();
            for &(_, other) in near.take_while(|exit| exit.0 < y + TOO_CLOSE).filter(|exit| exit.1 != place) {
                waiting[other] += 1;
                followers[place].push(other);
                leader[other].push(place);
            }
        }
    }
    let mut ready: BinaryHeap<_> = (0..order.len()).filter(|&place| waiting[place] == 0).map(Reverse).collect();
    let mut started = vec![false; order.len()];
    let mut seen = vec![usize::MAX; order.len()];
    let mut result = Vec::new();
    let mut unstarted = 0;
    loop {
        let (place, is_whole) = match ready.pop() {
            Some(Reverse(place)) => (place, !started[place]),
            None => {
                let Some(mut place) = (unstarted..order.len()).find(|&place| !started[place]) else { return result };
                unstarted = place;
                // Going from each net to one that it waits for ends in a cycle.
                while std::mem::replace(&mut seen[place], result.len()) != result.len() {
                    place = leader[place].iter().copied().find(|&other| !started[other]).unwrap_or(place);
                }
                (place, false)
            }
        };
        result.push((order[place], is_whole));
        started[place] = true;
        for follower in std::mem::take(&mut followers[place]) {
            waiting[follower] -= 1;
            if waiting[follower] == 0 {
                ready.push(Reverse(follower));
            }
        }
    }
}

/// The middle of the widest gap between the heights in use within `span`.
fn free_height(used: &BTreeSet<i64>, span: Span) -> i64 {
    let within = used.range(span.top..=span.bottom).take(REACH);
    let widest = within.clone().zip(within.skip(1)).max_by_key(|&(above, below)| below - above);
    widest.map_or(span.top, |(above, below)| (above + below) / 2)
}
