//! The constants of the `steering` model.

use crate::model::records::SIGHT;
use crate::scenario::STRESS_MARGIN;
use crate::wgsl::shared_constants;

shared_constants! {
    constants_wgsl;
    /// The integral of the crowding weight over the half disc ahead, in square metres.
    CROWDING_AREA: f32 = SIGHT * SIGHT / 2.0;
    /// Share of one's desired speed that someone must fall short by, to be overtaken in earnest.
    WORTH_OVERTAKING: f32 = 0.2;
    /// Persons a square metre ahead at which nobody overtakes any more.
    TOO_DENSE_TO_OVERTAKE: f32 = 1.5;
    /// Where the behaviours add up to less than this along the heading, people slow to a stand.
    FULL_STEERING: f32 = 0.5;
    /// The share of the goal that walls can cancel. With more, they would turn people from a narrow gap.
    MOST_WALL_REPULSION: f32 = 0.5;
    /// Share of `sway` that remains when walking freely.
    FREE_SWAY: f32 = 0.05;
    /// Metres a second at which neighbours seem to know where they are going.
    WORTH_FOLLOWING: f32 = 0.1;

    /// Persons a square metre by which the density ahead falls short of a crowd's: nobody stands in
    /// one's own place.
    OWN_DENSITY: f32 = 0.8;
    /// Persons a square metre, below the densest queue that they accept, from which people slow.
    QUEUE_BAND: f32 = 1.0;
    /// People accept a queue this many times as dense as the crowd that they started in. Else a crowd
    /// that is placed denser than a calm queue would never move.
    START_MARGIN: f32 = 1.6;
    /// Share of one's desired speed from which someone ahead is no part of a queue.
    PAST_QUEUEING: f32 = 0.45;
    /// The cosine from which one is squarely behind someone.
    BEHIND: f32 = 1.0 / 3.0;
    /// Shares of desired speed: up to the first people queue, and from the second on they walk.
    QUEUEING_RATIO: f32 = 0.2;
    WALKING_RATIO: f32 = 0.4;
    /// Share of desired speed below which the foremost of a queue are wedged. It takes a halt of some seconds.
    WEDGED_RATIO: f32 = 0.05;
    /// The weight of those ahead from which one is not foremost: that of one person a metre off.
    NOT_FOREMOST: f32 = 1.0 / 3.0;

    /// Metres a second up to which someone in a queue may coast.
    COASTING_SPEED: f32 = 0.2;
    /// Metres a second by which anyone else's velocity may differ from the one that they want.
    STEADY: f32 = 0.3;
    /// The metres that those need to any wall, gate or counter. With fewer, wide doors pass 2 % less.
    IN_THE_OPEN: f32 = 1.0;
    /// Metres of overlap with others, up to which anyone may coast.
    BARELY_TOUCHING: f32 = 0.002;
    /// Metres a second, and share of desired speed, below which someone stands. Fading further would end
    /// in subnormal numbers, which slow many processors.
    AT_REST: f32 = 1e-5;

    /// Cosines between one's goal and the heading of someone of another stream, from which they begin to
    /// cross (53 degrees), cross in full (73), and come head-on (136).
    CROSSING_ONSET: f32 = 0.6;
    CROSSING: f32 = 0.3;
    HEAD_ON: f32 = -0.72;
    /// The tangent of the angle by which opponents weave (19 degrees).
    WEAVING: f32 = 0.35;
    /// Metres to the side: of someone who is clearly out of line, and of one who is in another file.
    OUT_OF_LINE: f32 = 1.0 / 3.0;
    FILE_REACH: f32 = 1.0;
    /// One's own weight in the density of one's stream, and that of an opponent, when it is judged
    /// who is in the majority.
    OWN_WEIGHT: f32 = 0.3;
    OPPONENT_WEIGHT: f32 = 2.0;
    /// The pull of one's own stream into a stripe, against the push of another.
    OWN_STREAM_PULL: f32 = 2.0;
    /// The enclosure by walls from which no stripes form: that of one wall 0.7 m to the side.
    TOO_ENCLOSED: f32 = 0.3;
    /// The least share of their speed that people keep while they wait for their stripe.
    SLOWEST_WAITING: f32 = 0.1;
    /// Metres of gap, and share of desired speed, below which people give way.
    GIVING_WAY_GAP: f32 = 0.3;
    STUCK_RATIO: f32 = 0.3;
    /// Seconds for which people go on as among another stream, once it is out of sight.
    COUNTERFLOW_MEMORY: f32 = 2.0;
    /// Cosines between the quickest way and the plain one: up to the first they lead to different
    /// places, and from the second to the same.
    OTHER_WAY: f32 = 0.2;
    SAME_WAY: f32 = 0.45;

    /// Share of desired speed below which a crowd that pushes has come to a stand.
    STANDSTILL_RATIO: f32 = 0.005;
    /// The most of their sliding that one contact takes from a body in a step. With six contacts, more
    /// would overshoot.
    FRICTION_SHARE: f32 = 0.2;
    /// Metres within which a body touches a wall.
    TOUCHING: f32 = 0.002;

    /// The range of stress, about the threshold, over which graded panic goes from none to full.
    STRESS_BAND: f32 = 2.0 * STRESS_MARGIN;
    /// Panic that fades below this is over.
    FAINTEST_PANIC: f32 = 1e-3;
    /// The integral of the weight for turbulence over the disc of sight, in square metres.
    LOCAL_AREA: f32 = std::f32::consts::PI * SIGHT * SIGHT / 3.0;
    /// The time for which a load can be borne falls with this power of it: 1,100 N for 5 minutes and
    /// 6,200 N for 15 s are both thought fatal, and ln(300 / 15) / ln(6200 / 1100) is this.
    DOSE_EXPONENT: f32 = 1.73;
    /// Per square second: a dense crowd is turbulent above this (Helbing and others 2007).
    TURBULENT: f32 = 0.02;
}
