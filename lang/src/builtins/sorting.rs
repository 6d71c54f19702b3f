//! Sorting in the standard order, and lists of `Key-Value` pairs.

use std::cmp::Ordering;

use super::{Builtin, clauses, function};
use crate::solve::{Addr, Fault, Heap, Node, Solved};

pub(super) const BUILTINS: &[Builtin] = &[
    function("sort", &["+-"], "Sorted, without duplicates.", |heap, goal| {
        sort(heap, goal.args(), Order::UNIQUE, |_, item| Ok(item))
    }),
    function("msort", &["+-"], "Sorted, with duplicates.", |heap, goal| {
        sort(heap, goal.args(), Order::STABLE, |_, item| Ok(item))
    }),
    function(
        "sort",
        &["+++-"],
        "Sorted on an argument (0 for the whole item) by `@<`, `@=<`, `@>` or `@>=`.",
        sort_on_argument,
    ),
    function("keysort", &["+-"], "Pairs sorted by key, and otherwise in order.", |heap, goal| {
        sort(heap, goal.args(), Order::STABLE, |heap, pair| {
            heap.matching(pair, "-").map(|[key, _]| key).ok_or(Fault::Type("pair", pair))
        })
    }),
    clauses(
        "predsort",
        &["3+-"],
        "Sorted by a goal that gives `<`, `>`, or `=` to drop a duplicate.",
        "predsort(G, L, Sorted) :-
             length(L, N),
             (   N < 2
             ->  Sorted = L
             ;   Half is N // 2, length(A, Half), append(A, B, L),
                 predsort(G, A, As), predsort(G, B, Bs), merge_by(As, Bs, G, Merged), !,
                 Sorted = Merged
             ).
         merge_by([], Bs, _, Bs) :- !.
         merge_by(As, [], _, As) :- !.
         merge_by([A|As], [B|Bs], G, L) :-
             call(G, Order, A, B), !, merge_on(Order, A, As, B, Bs, G, L).
         merge_on(<, A, As, B, Bs, G, [A|L]) :- merge_by(As, [B|Bs], G, L).
         merge_on(=, A, As, _, Bs, G, [A|L]) :- merge_by(As, Bs, G, L).
         merge_on(>, A, As, B, Bs, G, [B|L]) :- merge_by([A|As], Bs, G, L).",
    ),
    clauses(
        "max_member",
        &["-+"],
        "The last item in the standard order.",
        "max_member(Max, L) :- sort(0, @>=, L, [Max|_]).",
    ),
    clauses(
        "min_member",
        &["-+"],
        "The first item in the standard order.",
        "min_member(Min, L) :- msort(L, [Min|_]).",
    ),
    clauses(
        "pairs_keys_values",
        &["+--", "-++"],
        "Pairs, their keys and their values.",
        "pairs_keys_values([], [], []).
         pairs_keys_values([K-V|Ps], [K|Ks], [V|Vs]) :- pairs_keys_values(Ps, Ks, Vs).",
    ),
    clauses(
        "pairs_keys",
        &["+-"],
        "The keys.",
        "pairs_keys(Ps, Ks) :- pairs_keys_values(Ps, Ks, _).",
    ),
    clauses(
        "pairs_values",
        &["+-"],
        "The values.",
        "pairs_values(Ps, Vs) :- pairs_keys_values(Ps, _, Vs).",
    ),
    clauses(
        "transpose_pairs",
        &["+-"],
        "The pairs flipped, and sorted by their new keys.",
        "transpose_pairs(Ps, Sorted) :-
             pairs_keys_values(Ps, Ks, Vs), pairs_keys_values(Flipped, Vs, Ks),
             keysort(Flipped, Sorted).",
    ),
    clauses(
        "map_list_to_pairs",
        &["2+-"],
        "Each item under the key that a goal gives it.",
        "map_list_to_pairs(G, L, Ps) :- maplist(G, L, Ks), pairs_keys_values(Ps, Ks, L).",
    ),
    clauses(
        "group_pairs_by_key",
        &["+-"],
        "`Key-Values` for each run of equal keys.",
        "group_pairs_by_key([], []).
         group_pairs_by_key([K-V|Ps], [K-[V|Vs]|Groups]) :-
             same_key(Ps, K, Vs, Rest), group_pairs_by_key(Rest, Groups).
         same_key([J-V|Ps], K, Values, Rest) :-
             J == K, !, Values = [V|Vs], same_key(Ps, K, Vs, Rest).
         same_key(Rest, _, [], Rest).",
    ),
];

#[derive(Clone, Copy)]
struct Order {
    descending: bool,
    unique: bool,
}

impl Order {
    const STABLE: Order = Order { descending: false, unique: false };
    const UNIQUE: Order = Order { descending: false, unique: true };
}

/// An item after its key.
type Keyed = (Addr, Addr);

fn sort_on_argument(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [position, order, list, sorted] = goal.args();
    let index = usize::try_from(heap.integer(position)?);
    let index = index.or(Err(Fault::Type("not_less_than_zero", position)))?;
    let Node::Atom(name) = heap.node(order) else { return Err(Fault::Type("atom", order)) };
    let (descending, unique) = match name.strip_prefix('@').unwrap_or(name) {
        "<" => (false, true),
        "=<" => (false, false),
        ">" => (true, true),
        ">=" => (true, false),
        _ => return Err(Fault::Domain("order", order)),
    };
    sort(heap, [list, sorted], Order { descending, unique }, |heap, item| {
        match heap.functor(item) {
            _ if index == 0 => Ok(item),
            Some((_, arity)) if index <= arity => Ok(item.arg(index - 1)),
            Some((_, 1..)) => Err(Fault::Domain("term_with_that_argument", item)),
            _ => Err(Fault::Type("compound", item)),
        }
    })
}

fn sort(
    heap: &mut Heap,
    [list, sorted]: [Addr; 2],
    order: Order,
    key: impl Fn(&Heap, Addr) -> Solved<Addr>,
) -> Solved<bool> {
    let keyed = heap.items(list)?.into_iter().map(|item| Ok((key(heap, item)?, item)));
    let keyed = merge_sort(heap, &keyed.collect::<Solved<Vec<Keyed>>>()?, order)?;
    let list = heap.put_each(keyed, |_, (_, item)| Ok(item))?;
    heap.unify(sorted, list)
}

/// The standard library's sorts cannot stop when a comparison passes a limit.
fn merge_sort(heap: &Heap, items: &[Keyed], order: Order) -> Solved<Vec<Keyed>> {
    if items.len() < 2 {
        return Ok(items.to_vec());
    }
    let (left, right) = items.split_at(items.len() / 2);
    let (left, right) = (merge_sort(heap, left, order)?, merge_sort(heap, right, order)?);
    let (mut left, mut right) = (left.into_iter().peekable(), right.into_iter().peekable());
    let mut merged = Vec::with_capacity(items.len());
    while let (Some(a), Some(b)) = (left.peek(), right.peek()) {
        let found = heap.compare(a.0, b.0)?;
        match if order.descending { found.reverse() } else { found } {
            Ordering::Equal if order.unique => _ = right.next(),
            Ordering::Greater => merged.extend(right.next()),
            _ => merged.extend(left.next()),
        }
    }
    merged.extend(left.chain(right));
    Ok(merged)
}
