//! The tolerances and limits of the simplex method. Results are checked in integers, so these decide how fast and how
//! often a proof is found, and never whether one is right.
//!
//! Only feasibility is asked, but the dual simplex method needs costs to choose the variable that enters the basis.
//! They are made up so as to steer it towards small solutions, and so they may be changed at will. To *shift* a cost is
//! to replace it by a small one of the sign that the method needs.
//!
//! Each pivot updates the inverse of the basis, which makes it larger and less accurate. To *refactorise* is to compute
//! it anew from the basis.

/// By how much a variable may lie outside its bounds. A larger value saves pivots that only chase rounding errors, and
/// gives more solutions that fail the exact check.
pub(super) const FEASIBILITY_TOLERANCE: f64 = 1e-7;

/// A variable's tolerance is [`FEASIBILITY_TOLERANCE`] plus this times its absolute value, since large values are
/// rounded more coarsely.
pub(super) const RELATIVE_FEASIBILITY_TOLERANCE: f64 = 1e-13;

/// The smallest entry to pivot on. A larger value is more stable, and overlooks more variables that could enter the
/// basis.
pub(super) const SMALLEST_PIVOT: f64 = 1e-8;

/// The pivot entry is computed twice, with its row of the tableau and with its column. If the relative difference of
/// the two results exceeds this, the inverse counts as inaccurate. A larger value refactorises less often, and goes on
/// longer with an inaccurate inverse.
pub(super) const PIVOT_AGREEMENT: f64 = 1e-6;

/// A column starts with a random cost between 1 and 1 plus this. A larger value breaks ties better, and strays further
/// from the least sum of columns.
pub(super) const COST_SPREAD: f64 = 0.125;

/// A reduced cost is shifted if it has the wrong sign, or is nearer to zero than this. A larger value shifts more
/// costs.
pub(super) const SMALLEST_COST: f64 = 1e-9;

/// A shifted cost gets a random size between this and twice this. A larger value stalls less, and distorts the costs
/// more.
pub(super) const SHIFTED_COST: f64 = 1e-6;

/// The ratio test picks the variable with the least ratio of reduced cost to pivot entry, and this is first added to
/// each cost. A larger value favours large entries, which are stable, over low costs.
pub(super) const LARGE_PIVOT_BIAS: f64 = 1e-7;

/// The upper limit of a Devex weight. Each basic variable has such a weight, which estimates the squared length of its
/// row of the inverse. The variable with the largest squared violation of its bounds, divided by its weight, leaves the
/// basis. A larger value follows the estimates further, and lets a variable be passed over for longer.
pub(super) const MAX_DEVEX_WEIGHT: f64 = 1e12;

/// The smaller limit to which a refactorisation cuts the Devex weights back.
pub(super) const MAX_DEVEX_WEIGHT_AFTER_FACTORING: f64 = 1e6;

/// The pivots for each variable after which a search counts as cycling. A larger value solves harder systems, and
/// wastes more on one that does cycle.
pub(super) const PIVOTS_PER_VARIABLE: usize = 20;

/// The pivots that every system gets on top of [`PIVOTS_PER_VARIABLE`] for each variable.
pub(super) const BASE_PIVOTS: usize = 1000;

/// The basis is refactorised when its inverse has grown by this factor, plus an entry for each row and
/// [`EXTRA_INVERSE_ENTRIES`]. A larger value refactorises less often, and makes each pivot slower and less accurate.
pub(super) const INVERSE_GROWTH: usize = 2;

/// The entries that any inverse may gain on top of [`INVERSE_GROWTH`], so that a small basis is not refactorised all
/// the time.
pub(super) const EXTRA_INVERSE_ENTRIES: usize = 1000;
