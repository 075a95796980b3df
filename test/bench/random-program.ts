export default async function (io) {
  const [[drive, { sectors }]] = Object.entries(io.drives);
  for (let left = io.params.requests; left > 0; left--) await io.read(drive, Math.floor(io.random() * sectors));
}
