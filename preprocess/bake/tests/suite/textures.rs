//! Compressed textures, and their way to the device.

use promenade_test_support::textures::{largest_difference, poster, waves};
use promenade_world::Chunk;

#[test]
fn a_texture_takes_a_quarter_of_the_room_and_stays_close_to_its_source() {
    let source = waves(401, 302);
    let (baked, id, _) = poster(&source);
    let Chunk::Texture(texture) = baked.file().read(id).unwrap() else { panic!() };
    let Chunk::Texture(plain) = Chunk::Texture(texture.clone()).decoded() else { panic!() };
    assert!(plain.bytes.len() * 10 > texture.bytes.len() * 39);
    assert!(largest_difference(&plain.bytes, &source) <= 6);
}
