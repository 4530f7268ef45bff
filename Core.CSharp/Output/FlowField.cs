using Porekin.Core.Physics;
using Porekin.Core.Solving;
using Porekin.Core.State;

namespace Porekin.Core.Output;

/// <summary>A picture of the middle plane along the flow, thinned by <paramref name="Step"/>. NaN is where no gas flows.</summary>
/// <remarks><paramref name="Phases"/> are as <see cref="FlowField.Phases"/> gives them, and null without a matrix.</remarks>
internal sealed record FlowSlice(int Width, int Height, int Step, Axis Across, float[] Pressure, float[] Speed, byte[]? Phases);

/// <summary>A solution seen in the image's own axes, without padding. Each rank sees its own part.</summary>
internal sealed class FlowField(KeptFlow kept)
{
    /// <summary>Pressure, then velocity along the image's x, y and z.</summary>
    public const int Components = 4;

    private readonly StateVector state = kept.State;
    private readonly PoreMesh mesh = kept.State.Layout.Mesh;

    public World World => mesh.World;

    public Int3 Shape => mesh.Frame.ToImage(mesh.Frame.Sample).Size;

    public Box OwnBox => mesh.Frame.ToImage(mesh.Box.Intersect(mesh.Frame.Sample));

    public bool HasMatrix => kept.Matrix is not null;

    /// <summary>
    /// The components of each voxel of a box, x fastest. The pressure falls by 1 along the sample, and is NaN in solid. In a matrix the
    /// velocity is Darcy's.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public float[] Read(Box box)
    {
        var (frame, window, values) = (mesh.Frame, new Window(mesh.Frame, box), new float[box.Size.Volume * Components]);
        double gradient = state.Layout.Problem.Gradient,
            centre = state.Layout.Discretisation.Traits.FirstNode;
        void Put(Int3 at, double departure, float x, float y, float z)
        {
            int target = Components * window.IndexOf(at);
            values[target] = (float)(1 - kept.DensityOffset - gradient * (at.X + centre) + departure);
            (values[target + 1 + frame.Axes.X], values[target + 1 + frame.Axes.Y], values[target + 1 + frame.Axes.Z]) = (x, y, z);
        }

        for (int i = 0; i < values.Length; i += Components)
            values[i] = float.NaN;
        foreach (var (t, tile) in mesh.Tiles.Index().Where(entry => window.Meets(entry.Item)))
        {
            for (int i = 0; i < tile.Count; i++)
            {
                float Flow(int axis) => (float)state.Values.Moment(tile.First + i, KineticModel.Flow(axis));
                if (window.Holds(tile.PositionOf(i)) && tile.IsPore(i))
                    Put(tile.PositionOf(i), state.Values.Moment(tile.First + i, KineticModel.Density), Flow(0), Flow(1), Flow(2));
            }

            kept.Matrix?.Visit(t, 0, (at, _, node) =>
            {
                if (window.Holds(at))
                    Put(at, node.Lanes[0], node.Lanes[1], node.Lanes[2], node.Lanes[3]);
            });
            kept.Matrix?.VisitCorners(t, 0, (at, added) =>
            {
                for (int axis = 0; axis < 3 && window.Holds(at); axis++)
                    values[Components * window.IndexOf(at) + 1 + frame.Axes[axis]] += added.Lanes[1 + axis];
            });
        }

        return values;
    }

    /// <summary>For each voxel of a box, the number of its phase of matrix from 1, if gas flows there. Otherwise 0.</summary>
    public byte[] Phases(Box box)
    {
        var (window, phases) = (new Window(mesh.Frame, box), new byte[box.Size.Volume]);
        foreach (var (t, _) in mesh.Tiles.Index().Where(entry => window.Meets(entry.Item)))
        {
            kept.Matrix?.Visit(t, 0, (at, phase, _) =>
            {
                if (window.Holds(at))
                    phases[window.IndexOf(at)] = (byte)phase;
            });
        }

        return phases;
    }

    /// <summary>The mean speed over the mean velocity along the flow. Every rank calls this.</summary>
    public double Tortuosity()
    {
        var (speed, flow) = Sums(byVolume: true);
        return speed / flow;
    }

    /// <summary>
    /// Only the image's own pores are shown, each as if whole. With their velocities times this, they carry the flux that cut
    /// cells do. Every rank calls this.
    /// </summary>
    public double FluxFactor() =>
        state.Layout.Discretisation.Traits.ConservesMass ? kept.Flux * mesh.Frame.Length / Sums(byVolume: false).Flow : 1;

    /// <summary>The same on every rank. Rows run along the flow.</summary>
    public FlowSlice Slice(int longestSide)
    {
        var frame = mesh.Frame;
        int step = (Math.Max(frame.Length, frame.Size.Y) - 1) / longestSide + 1,
            middle = frame.Size.Z / 2;
        int width = (frame.Length - 1) / step + 1,
            height = (frame.Size.Y - 1) / step + 1;
        float[] pressure = new float[width * height],
            speed = new float[width * height];
        var phases = new byte[width * height];
        for (int row = 0; row < height; row++)
        {
            var own = frame.Sample.With(1, row * step, row * step + 1).With(2, middle, middle + 1).Intersect(mesh.Box);
            if (own.IsEmpty)
                continue;
            float[] line = Read(frame.ToImage(own));
            byte[]? ofLine = HasMatrix ? Phases(frame.ToImage(own)) : null;
            int skipped = own.Start.X - frame.Padding;
            for (int column = (skipped + step - 1) / step; column * step < skipped + own.Size.X; column++)
            {
                var voxel = line.AsSpan(Components * (column * step - skipped), Components);
                pressure[row * width + column] = voxel[0];
                phases[row * width + column] = ofLine?[column * step - skipped] ?? 0;
                speed[row * width + column] = float.IsNaN(voxel[0])
                    ? float.NaN
                    : new System.Numerics.Vector3(voxel[1..]).Length();
            }
        }

        World.Sum(pressure.AsSpan());
        World.Sum(speed.AsSpan());
        World.Sum(phases.AsSpan());
        return new FlowSlice(width, height, step, (Axis)frame.Axes.Y, pressure, speed, HasMatrix ? phases : null);
    }

    /// <summary>The speed in the sample, in the solver's axes, as the mean over cubes of voxels. It is the same on every rank, and NaN where they are mostly solid.</summary>
    [MethodImpl(Hot.Loop)]
    public (Int3 Shape, float[] Speed) Blocks(int longestSide)
    {
        var sample = mesh.Frame.Sample;
        int step = (Math.Max(sample.Size.X, Math.Max(sample.Size.Y, sample.Size.Z)) - 1) / longestSide + 1;
        var blocks = new Box(default, Int3.From(axis => (sample.Size[axis] - 1) / step + 1));
        float[] speeds = new float[blocks.Size.Volume],
            pores = new float[speeds.Length];
        foreach (var tile in mesh.Tiles)
        {
            for (int i = 0; i < tile.Count; i++)
            {
                var at = tile.PositionOf(i);
                if (!sample.Contains(at) || !tile.IsPore(i))
                    continue;
                int block = blocks.IndexOf(new Int3((at.X - sample.Start.X) / step, at.Y / step, at.Z / step));
                double Flow(int axis) => state.Values.Moment(tile.First + i, KineticModel.Flow(axis));
                speeds[block] += (float)Math.Sqrt(Flow(0) * Flow(0) + Flow(1) * Flow(1) + Flow(2) * Flow(2));
                pores[block]++;
            }
        }

        World.Sum(speeds.AsSpan());
        World.Sum(pores.AsSpan());
        return (
            blocks.Size,
            [.. speeds.Zip(pores, (speed, count) => count > 0.25 * step * step * step ? speed / count : float.NaN)]
        );
    }

    private (double Speed, double Flow) Sums(bool byVolume)
    {
        var sample = mesh.Frame.Sample;
        var (speeds, flows) = (new double[mesh.Tiles.Length], new double[mesh.Tiles.Length]);
        mesh.Team.EachOnThread(
            mesh.Tiles.Length,
            [MethodImpl(Hot.Loop)]
        (t, thread) =>
            {
                var (tile, speed, flow) = (mesh.Tiles[t], 0.0, 0.0);
                for (int i = 0; i < tile.Count; i++)
                {
                    if (!sample.Contains(tile.PositionOf(i)))
                        continue;
                    double x = state.Values.Moment(tile.First + i, KineticModel.Flow(0)),
                        y = state.Values.Moment(tile.First + i, KineticModel.Flow(1)),
                        z = state.Values.Moment(tile.First + i, KineticModel.Flow(2)),
                        weight = byVolume ? tile.VolumeOf(i)
                        : tile.IsPore(i) ? 1
                        : 0;
                    (speed, flow) = (speed + weight * Math.Sqrt(x * x + y * y + z * z), flow + weight * x);
                }

                (speeds[t], flows[t]) = (speed, flow);
                kept.Matrix?.Visit(t, thread, (at, _, node) =>
                {
                    var velocity = sample.Contains(at) ? new Vector3(node.Lanes[1], node.Lanes[2], node.Lanes[3]) : default;
                    (speeds[t], flows[t]) = (speeds[t] + velocity.Length(), flows[t] + velocity.X);
                });
            }
        );
        return (World.Sum(speeds.Sum()), World.Sum(flows.Sum()));
    }

    /// <summary>A box of the image, seen from the solver's frame.</summary>
    private readonly struct Window(Frame frame, Box box)
    {
        private readonly Box wanted = new(frame.FromImage(box.Start), frame.FromImage(box.End));
        private readonly Int3 strides = Int3.From(axis => box.Stride(frame.Axes[axis]));

        public bool Meets(Tile tile) => !tile.Box.Intersect(wanted).IsEmpty;

        public bool Holds(Int3 at) => wanted.Contains(at);

        /// <summary>With the image's x fastest.</summary>
        [MethodImpl(Hot.Inline)]
        public int IndexOf(Int3 at) =>
            (at.X - wanted.Start.X) * strides.X + (at.Y - wanted.Start.Y) * strides.Y + (at.Z - wanted.Start.Z) * strides.Z;
    }
}
