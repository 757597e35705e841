use crate::scenario::{Scenario, bundled};
use crate::testing::{self, assert_says, on_cpu};

/// Two crowds that cross, so that most behaviours come into play at once.
const ROOM: &str = "floor = [{ rect = [0, 0, 6, 3] }]
    exit = [{ name = 'west', line = [[0, 1], [0, 2]] }, { name = 'east', line = [[6, 1], [6, 2]] }]
    crowd = [
        { rect = [1, 0, 3, 3], count = 10, exits = 'east' },
        { rect = [3, 0, 5, 3], count = 10, exits = 'west' },
    ]";
const FLOORS: &str = "floor=[{ rect = [0, 0, 6, 3] }, { rect = [1, 8, 5, 9], level = 1 }]";
const STAIR: &str = "stair=[{ foot = [[2, 3], [4, 3]], head = [[2, 8], [4, 8]] }]";
const RAMP: &str = "ramp=[{ foot = [[2, 3], [4, 3]], head = [[2, 8], [4, 8]] }]";
const FLAT: &str = "level=[{ level = 1, elevation = 0 }]";
const FIRE: &str = "hazard=[{ circle = [0.3, 0.3, 0.1] }]";
const PILLAR: &str = "obstacle=[{ circle = [0.5, 0.5, 0.1] }]";
const EAST: &str = "crowd.1.direction=[1, 0]";
const WEST: &str = "crowd.2.direction=[-1, 0]";
const NORMAL: &str = "crowd.1.speed={ normal = [1.3, 0.2] }";
const UNIFORM: &str = "crowd.1.speed={ uniform = [1, 1.5] }";
const FLOOR_FIELD: &str = "model.kind=floor-field";
const PANIC: &str = "panic.initial_share=0.5";

/// The settings under which some others have no effect; those others; and what, set after them,
/// gives them one.
type Case = (&'static [&'static str], &'static [&'static str], &'static [&'static str]);

fn warnings(settings: &[&str]) -> String {
    let scenario = Scenario::parse(ROOM, settings).unwrap_or_else(|error| panic!("{error}"));
    scenario.warnings.messages().collect::<Vec<_>>().join("\n")
}

/// Holds each warning to the simulation too: people move the same with the keys as without.
fn assert_no_effect(cases: &[Case]) {
    for &(context, needless, twin) in cases {
        for setting in needless {
            let (key, _) = setting.split_once('=').unwrap();
            let found = warnings(&[context, &[setting]].concat());
            assert_says(&found, &[&format!("`{key}` has no effect: ")]);
            assert_eq!(found.lines().count(), 1, "{found}");
            assert_eq!(warnings(&[context, &[setting], twin].concat()), "", "{setting}");
        }
        let [without, with] = [&[], needless].map(|more| {
            let mut simulation = on_cpu(ROOM, &[context, more].concat());
            simulation.advance(30).unwrap();
            simulation.agents().unwrap()
        });
        for (without, with) in without.iter().zip(&with) {
            // Some keys choose another order of the same sums.
            let close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-3;
            assert!(without.position.iter().zip(&with.position).all(close), "{needless:?}");
        }
        assert_eq!(without.len(), with.len());
    }
}

#[test]
fn a_setting_of_something_that_is_not_there() {
    assert_no_effect(&[
        (&[], &["run.sample_interval=2"], &["area=[{ rect = [0, 0, 1, 1] }]"]),
        (&[], &["plan.storey_height=4", "routing.stair_cost=3"], &[FLOORS, STAIR]),
        (&[FLOORS, RAMP, FLAT], &["plan.storey_height=4"], &["level=[]"]),
        (&[FLOORS, RAMP], &["routing.stair_cost=3"], &[STAIR]),
        (
            &["routing.choice=shortest"],
            &["routing.patience=0.1", "routing.memory=50"],
            &["routing.choice=quickest"],
        ),
        (&["routing.patience=1"], &["routing.memory=50"], &["routing.patience=0.9"]),
        (&[FIRE], &["routing.smoke_cost=9"], &["hazard.1.smoke=2"]),
        (&[], &["routing.exits=random"], &["crowd.1.exits=['west', 'east']"]),
        (
            &[EAST, WEST],
            &["routing.patience=0.1", "routing.memory=50", "routing.choice=shortest"],
            &["crowd=[{ rect = [1, 0, 3, 3], count = 10 }]"],
        ),
        (&[], &["model.group_cohesion=2"], &["crowd.1.group_size=2"]),
        (&["model.kind=biocrowds"], &["model.group_cohesion=2"], &["crowd.1.group_size=2"]),
        (
            &["exit=[]", "crowd=[{ rect = [1, 0, 3, 3], count = 10, direction = 'random' }]"],
            &["model.seek=1"],
            &["exit=[{ rect = [5, 0, 6, 1] }]"],
        ),
    ]);
}

#[test]
fn a_parameter_of_a_behaviour_that_is_off() {
    assert_no_effect(&[
        (
            &["model.separation=0"],
            &[
                "model.separation_range=0.2",
                "model.separation_law=inverse",
                "model.separation_radius=0.5",
                "model.rear_weight=0",
                "model.backward_limit=0",
                "model.opposing_separation=2",
                "model.view_angle=90",
            ],
            &["model.separation=1"],
        ),
        (
            &["model.separation_law=inverse"],
            &["model.separation_range=0.2"],
            &["model.separation_law=exponential"],
        ),
        (
            &["model.sidestep=0"],
            &[
                "model.sidestep_range=2",
                "model.passing_room=2",
                "model.anticipation=1",
                "model.overtaking=3",
            ],
            &["model.sidestep=1"],
        ),
        (
            &["model.sidestep=0", "model.side_keeping=0"],
            &["model.keep_right=-1"],
            &["model.sidestep=1"],
        ),
        (&["model.keep_right=0"], &["model.side_keeping=5"], &["model.keep_right=1"]),
        (
            &["model.fatigue=0"],
            &["model.fatigue_onset=0", "model.fatigue_distance=1"],
            &["model.fatigue=1"],
        ),
        (
            &["crowd.2.exits=east"],
            &[
                "model.lane_forming=9",
                "model.passing_behind=9",
                "model.shoulder_turn=0",
                "model.giving_way=2",
            ],
            &["crowd.2.exits=west"],
        ),
        (
            &[],
            &["model.motivated_density=2", "model.motivated_separation=0"],
            &["crowd.1.motivation=1"],
        ),
        (&[], &["model.alignment_radius=0.5"], &["model.alignment=1"]),
        (&[], &["model.cohesion_radius=0.5"], &["model.cohesion=1"]),
        (
            &[],
            &["model.alignment_radius=0.5", "model.cohesion_radius=0.5", "model.mass=50"],
            &[PANIC],
        ),
        (&[PANIC, "panic.herding=0"], &["model.cohesion_radius=0.5"], &["panic.herding=0.5"]),
        (&[], &["model.wander_circle=2", "model.wander_time=0.2"], &["model.wander=1"]),
        (
            &["model.wander=1", "model.wander_circle=0"],
            &["model.wander_time=0.2"],
            &["model.wander_circle=1"],
        ),
        (&[], &["model.agility=3"], &["model.feeler=1"]),
        (&["model.wall_avoidance=0"], &["model.wall_range=0.5"], &["model.wall_avoidance=1"]),
        (&[], &["model.budget=0.1"], &["model.blending=priority"]),
        (&[], &["model.mass=50"], &["model.max_force=300"]),
        (
            &["model.preset=loose-swarm"],
            &[
                "model.time_gap=2",
                "model.time_gap_spread=0.9",
                "model.standing_gap=0.5",
                "model.lead_trust=1",
                "model.oncoming_trust=0",
                "model.lane_width=2",
                "model.shoulder_room=2",
                "model.crowding=5",
                "model.crowding_onset=0",
                "model.wall_crowding=3",
                "model.creep_speed=1",
                "model.squeeze=0.3",
                "model.queue_density=1.5",
                "model.fatigue=3",
                "model.stripe_waiting=9",
                "model.opposing_creep=1",
            ],
            &["model.brake=1"],
        ),
        (
            &["model.crowding=0"],
            &["model.crowding_onset=0", "model.opposing_crowding=2"],
            &["model.crowding=1"],
        ),
        (
            &["model.creep_speed=0", "model.opposing_creep=0"],
            &["model.squeeze=0.3"],
            &["model.creep_speed=0.1"],
        ),
        (
            &[FLOOR_FIELD],
            &["floor_field.decay=0.9", "floor_field.diffusion=0.9"],
            &["floor_field.trace_weight=1"],
        ),
        (
            &[FLOOR_FIELD, "floor_field.trace_weight=2", "floor_field.decay=1"],
            &["floor_field.diffusion=0.9"],
            &["floor_field.decay=0.5"],
        ),
    ]);
}

#[test]
fn a_parameter_of_panic_that_cannot_act() {
    assert_no_effect(&[
        (
            &[],
            &[
                "crush.stifling_load=200",
                "crush.pinning_load=500",
                "crush.give=0",
                "crush.hardness=5000",
                "crush.sliding_friction=2",
            ],
            &[PANIC],
        ),
        (&[PANIC, "panic.pushing=0"], &["crush.pinning_load=500"], &["panic.pushing=50"]),
        (&[PANIC, "crush.hardness=100"], &["crush.give=0"], &["crush.hardness=200"]),
        (&["panic.rule=binary"], &["panic.rise_time=50"], &["panic.rule=graded"]),
        (
            &["panic.threshold=3.16"],
            &["panic.far=3", "panic.slower=3", "panic.lagging=3", "panic.comfortable_speed=2"],
            &["panic.threshold=1.1"],
        ),
        (&["panic.lagging=0"], &["panic.comfortable_speed=2"], &["panic.lagging=1"]),
        (
            &[PANIC, EAST, WEST],
            &["panic.far=3", "panic.strangers=1", "panic.visibility=2"],
            &["crowd=[{ rect = [1, 0, 3, 3], count = 10 }]"],
        ),
        (&[PANIC], &["panic.following=9"], &["panic.visibility=2"]),
        (&[PANIC, "panic.strangers=0"], &["panic.visibility=1.5"], &["panic.visibility=1"]),
        (&[PANIC, "panic.strangers=0"], &["panic.visibility=5"], &[FIRE]),
        (&["panic={}"], &["panic.initial_share=0.04"], &["panic.initial_share=0.05"]),
    ]);
}

#[test]
fn a_key_of_a_crowd() {
    assert_no_effect(&[
        (
            &["crowd.1.speed={ constant = 1.2 }"],
            &["crowd.1.speed.min=0.5", "crowd.1.speed.max=1.1"],
            &["crowd.1.speed.normal=[1.2, 0.2]"],
        ),
        (
            &["crowd.1.delay={ normal = [1, 0] }"],
            &["crowd.1.delay.max=2"],
            &["crowd.1.delay.normal=[1, 1]"],
        ),
        (
            &[UNIFORM],
            &["crowd.1.speed.min=1", "crowd.1.speed.max=1.5"],
            &["crowd.1.speed.uniform=[0.9, 1.6]"],
        ),
        (&[NORMAL], &["crowd.1.speed.min=0"], &["crowd.1.speed.min=0.5"]),
        (&[NORMAL], &["crowd.1.speed.max=220"], &["crowd.1.speed.max=2.2"]),
        (&[FLOORS, RAMP], &["crowd.1.speed_up=0.3", "crowd.1.speed_down=0.3"], &[STAIR]),
        (&[UNIFORM], &["crowd.1.population=rimea"], &[FLOORS, STAIR]),
        (
            &[FLOORS, STAIR, UNIFORM, "crowd.1.speed_up=0.5", "crowd.1.speed_down=0.5"],
            &["crowd.1.population=rimea"],
            &[
                "crowd=[{ rect = [1, 0, 3, 3], count = 10, population = 'rimea', speed = 1, speed_up = 1 }]",
            ],
        ),
        (&[], &["crowd.1.absent=10"], &["crowd.1.count=11"]),
        (&[], &["crowd.1.group_size={ uniform = [1, 1.4] }"], &["crowd.1.group_size=2"]),
    ]);
}

#[test]
fn a_key_of_the_plan_or_a_hazard() {
    assert_no_effect(&[
        (&[FLOORS, RAMP, FLAT], &["ramp.1.up_factor=0.5"], &["level.1.elevation=0.4"]),
        (
            &["exit.west.open=false", "crowd.2.exits=['west', 'east']"],
            &["exit.west.max_flow=1"],
            &["event=[{ time = 9, open = 'west' }]"],
        ),
        (&["crowd.2.exits=east"], &["exit.west.max_flow=1"], &["crowd.2.exits=west"]),
        (&["run.closed=west", "crowd.2.exits=east"], &["exit.west.open=true"], &["run.closed=[]"]),
        (
            &[PILLAR],
            &["obstacle.1.repeat={ count = 1, step = [0.3, 0] }"],
            &["obstacle.1.repeat.count=2"],
        ),
        (
            &[FLOORS, PILLAR, "obstacle.1.repeat={ count = 2, rise = 1 }"],
            &["obstacle.1.repeat.centred=true"],
            &["obstacle.1.repeat.step=[1, 0]"],
        ),
        (&[FIRE], &["hazard.1.reach=2"], &["hazard.1.growth=0.1"]),
        (
            &[FIRE, "hazard.1.growth=0.1", "hazard.1.smoke=0"],
            &["hazard.1.smoke_speed=9", "hazard.1.extinction=9"],
            &["hazard.1.smoke=2"],
        ),
        (&[FIRE, "hazard.1.frightens=false"], &["hazard.1.sight=1"], &["hazard.1.frightens=true"]),
    ]);
}

#[test]
fn a_whole_item_or_its_time() {
    for (settings, says, twin) in [
        (
            &["level=[{ level = 1, elevation = 4 }]"][..],
            "`level.1` has no effect: there is no floor on level 1",
            FLOORS,
        ),
        (&["level=[{ level = 2, elevation = 9 }]"], "`level.1` has no effect", FLOORS),
        (
            &["waypoint=[{ name = 'desk', rect = [2, 0, 3, 3] }]"],
            "`waypoint.desk` has no effect",
            "crowd.1.via=desk",
        ),
        (
            &[PILLAR, "obstacle.1.repeat={ count = 2, step = [1, 0], around = [0, 0], angle = 0 }"],
            "`obstacle.1.repeat.around` has no effect",
            "obstacle.1.repeat.grow=0.1",
        ),
        (
            &[
                "crowd=[{ count = 5, part = [{ rect = [1, 1, 2, 2], repeat = { count = 1, step = [1, 0] } }] }]",
            ],
            "`crowd.1.part.1.repeat` has no effect",
            "crowd.1.part.1.repeat.count=2",
        ),
        (
            &[FIRE, "hazard.1.growth=1", "hazard.1.reach=0"],
            "`hazard.1.growth` has no effect",
            "hazard.1.reach=1",
        ),
        (&[FIRE, "hazard.1.start=3600"], "`hazard.1.start` comes too late", "run.max_time=3601"),
        (
            &["scare=[{ circle = [2, 2, 1], time = 4000 }]"],
            "`scare.1.time` comes too late",
            "scare.1.time=5",
        ),
        (
            &["event=[{ time = 4000, close = 'west' }]"],
            "`event.1.time` comes too late",
            "event.1.time=5",
        ),
        (
            &["event=[{ time = 5, close = 'west', level = 0 }]"],
            "`event.1.level` has no effect",
            "event=[{ time = 5, close = 'west' }]",
        ),
        (
            &["event=[{ time = 5, open = 'west' }]"],
            "`event.1.open` has no effect: what it names is already open at 5 s",
            "exit.west.open=false",
        ),
        (
            &["event=[{ time = 9, close = 'west' }, { time = 5, close = 'west' }]"],
            "`event.1.close` has no effect: what it names is already closed",
            "event.1.close=['west', 'east']",
        ),
        (
            &["event=[{ time = 5, close = 'west' }, { time = 5, open = 'west' }]"],
            "`event.1.close` has no effect: another event undoes it",
            "event.2.time=6",
        ),
        (
            &["event=[{ time = 5, close = 'west' }]", "run.closed=west"],
            "`run.closed` keeps what it names shut",
            "run.closed=east",
        ),
        (&["event=[{ time = 5, close = [] }]"], "it names nothing", "event.1.close=west"),
    ] {
        let found = warnings(settings);
        assert_says(&found, &[says]);
        assert_eq!(found.lines().count(), 1, "{found}");
        assert_eq!(warnings(&[settings, &[twin]].concat()), "", "{settings:?}");
    }
}

#[test]
fn units_beside_a_file_that_states_its_projection() {
    let folder = tempfile::tempdir().unwrap();
    for (code, has_warning) in [(3857, true), (25832, false)] {
        let plan = format!(
            r#"{{ "type": "Polygon", "crs": {{ "type": "name", "properties": {{ "name": "EPSG:{code}" }} }},
                "coordinates": [[[0, 0], [90, 0], [90, 90], [0, 90], [0, 0]]] }}"#
        );
        std::fs::write(folder.path().join("plan.geojson"), plan).unwrap();
        let text = "floor = [{ file = 'plan.geojson', units = 'ft' }]";
        let scenario = Scenario::from_text(text, &folder.path().join("a.toml"), &[]).unwrap();
        let found = scenario.warnings.to_string();
        assert_eq!(found.contains("`floor.1.units` has no effect"), has_warning, "{found}");
    }
}

#[test]
fn a_warning_shows_its_line_and_what_to_do() {
    let text = "[[floor]]\nrect = [0, 0, 9, 9]\n[[crowd]]\nname = 'all'\npositions = [[1, 1]]\nspeed = { constant = 2, max = 1 }";
    let found = Scenario::parse(text, &[]).unwrap().warnings.to_string();
    assert_says(
        &found,
        &["warning: `crowd.all.speed.max` has no effect", "scenario:6:31", "help: leave it out"],
    );
}

#[test]
fn keys_that_only_seem_needless_get_no_warning() {
    for settings in [
        // To people with a direction too, an exit that is not theirs is a wall.
        &[EAST, WEST][..],
        &["crush.injury_load=900", "crush.injury=false"],
        &["model.kind=biocrowds", "model.turn_time=1"],
        &["model.wander_time=1.5"],
        // The first crowd has no copy left, so its keys must not be held against the second.
        &["crowd.1.without=1", "crowd.1.population=rimea", "crowd.2.speed=1"],
        &["plan.origin=[7, 50]"],
        &["crowd.1.delay={ normal = [5, 5], min = 0 }"],
        &[FLOORS, RAMP, FLAT, "ramp.1.down_factor=0.5"],
        &["exit.west.max_flow=1", "run.closed=west"],
        &["hazard=[{ circle = [1, 1, 1], reach = 1, enabled = false }]"],
    ] {
        assert_eq!(warnings(settings), "", "{settings:?}");
    }
}

#[test]
fn no_bundled_scenario_has_a_key_without_effect() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/validation");
    let validation =
        std::fs::read_dir(folder).unwrap().map(|file| Scenario::load(file.unwrap().path(), &[]));
    let listed = bundled::names().map(|name| Scenario::parse(testing::bundled(name), &[]));
    for scenario in listed.chain(validation).map(Result::unwrap) {
        assert!(scenario.warnings.is_empty(), "{}", scenario.warnings);
    }
}
