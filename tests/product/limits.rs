//! Input beyond every real use is refused by name.

use tempfile::tempdir;

use super::{expect, throng, write};

#[test]
fn each_limit_names_its_key() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write(folder, "deep.toml", format!("floor = {}{}", "[".repeat(100_000), "]".repeat(100_000)));
    write(folder, "deep.wkt", "GEOMETRYCOLLECTION (".repeat(100_000));
    write(folder, "deep.json", "{\"a\":".repeat(100_000));
    for name in ["huge.toml", "huge.dxf"] {
        std::fs::File::create(folder.join(name)).unwrap().set_len(300 << 20).unwrap();
    }
    let deep_key = format!("room --set {}b=1", "a.".repeat(5000));
    for (arguments, says) in [
        ("room --set crowd.visitors.count=1e12", "`crowd.visitors.count`"),
        ("room --set crowd.visitors.count=19000000", "does not fit"),
        ("plaza --set crowd.people.count=19000000", "km2"),
        ("room --set floor.1.rect=[0,0,1e7,1e7]", "`floor.1.rect` reaches"),
        ("room --set floor.1.rect=[0,0,9000,9000]", "km2"),
        ("room --set wall.1.repeat={count=1e9,rise=1}", "`wall.1.repeat.count`"),
        ("room --set wall.1.repeat=[{count=9999,rise=0},{count=9999,rise=0}]", "too many copies"),
        (
            "room --set obstacle.1.repeat={count=100000,step=[0,0]}",
            "`obstacle.1.repeat` brings too many vertices",
        ),
        ("room --set exit.east.repeat={count=20000,step=[0,0]}", "too many exits"),
        ("room --set floor.1.repeat={count=2000,rise=0.1}", "too many levels"),
        ("room --set wall.1.thickness=nan", "`wall.1.thickness` cannot be NaN"),
        ("room --set obstacle.1.circle=[1,1,-2]", "radius of -2"),
        ("room --set run.closed=eest", "did you mean `east`?"),
        (&deep_key, "nests too deeply"),
        ("deep.toml", "not valid TOML"),
        ("room --set floor.1.file=deep.wkt", "nest deeper than 32"),
        ("room --set floor.1.file=deep.json", "recursion limit"),
        ("huge.toml", "limit of 64 MiB"),
        ("room --set floor.1.file=huge.dxf", "limit of 256 MiB"),
    ] {
        let (_, errors) = expect(&mut throng(folder, &format!("check {arguments}")), 2);
        assert!(errors.contains(says) && errors.len() < 20_000, "{errors:.2000}");
    }
}
