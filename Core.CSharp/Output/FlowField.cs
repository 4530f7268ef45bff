using Porekin.Core.Physics;
using Porekin.Core.Solving;
using Porekin.Core.State;

namespace Porekin.Core.Output;

/// <summary>A picture of the middle plane along the flow, thinned by <paramref name="Step"/>. NaN is where no gas flows.</summary>
internal sealed record FlowSlice(int Width, int Height, int Step, Axis Across, float[] Pressure, float[] Speed);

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

    /// <summary>The components of each voxel of a box, x fastest. The pressure falls by 1 along the sample, and is NaN in solid.</summary>
    [MethodImpl(Hot.Loop)]
    public float[] Read(Box box)
    {
        var (frame, size) = (mesh.Frame, box.Size);
        var (values, wanted) = (
            new float[size.Volume * Components],
            new Box(frame.FromImage(box.Start), frame.FromImage(box.End))
        );
        double gradient = state.Layout.Problem.Gradient,
            centre = state.Layout.Discretisation.Traits.FirstNode;
        var stride = new Int3(1, size.X, size.X * size.Y);
        var (sx, sy, sz) = (stride[frame.Axes.X], stride[frame.Axes.Y], stride[frame.Axes.Z]);
        for (int i = 0; i < values.Length; i += Components)
            values[i] = float.NaN;
        foreach (var tile in mesh.Tiles.Where(tile => !tile.Box.Intersect(wanted).IsEmpty))
        {
            for (int i = 0; i < tile.Count; i++)
            {
                var at = tile.PositionOf(i);
                if (!wanted.Contains(at) || !tile.IsPore(i))
                    continue;
                var offset = at.Minus(wanted.Start);
                int target = Components * (offset.X * sx + offset.Y * sy + offset.Z * sz);
                values[target] = (float)(
                    1 - kept.DensityOffset - gradient * (at.X + centre)
                        + state.Values.Moment(tile.First + i, KineticModel.Density)
                );
                for (int axis = 0; axis < 3; axis++)
                    values[target + 1 + frame.Axes[axis]] = (float)state.Values.Moment(tile.First + i, KineticModel.Flow(axis));
            }
        }

        return values;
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
        for (int row = 0; row < height; row++)
        {
            var own = frame.Sample.With(1, row * step, row * step + 1).With(2, middle, middle + 1).Intersect(mesh.Box);
            if (own.IsEmpty)
                continue;
            float[] line = Read(frame.ToImage(own));
            int skipped = own.Start.X - frame.Padding;
            for (int column = (skipped + step - 1) / step; column * step < skipped + own.Size.X; column++)
            {
                var voxel = line.AsSpan(Components * (column * step - skipped), Components);
                pressure[row * width + column] = voxel[0];
                speed[row * width + column] = float.IsNaN(voxel[0])
                    ? float.NaN
                    : new System.Numerics.Vector3(voxel[1..]).Length();
            }
        }

        World.Sum(pressure.AsSpan());
        World.Sum(speed.AsSpan());
        return new FlowSlice(width, height, step, (Axis)frame.Axes.Y, pressure, speed);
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
        mesh.Team.Each(
            mesh.Tiles.Length,
            [MethodImpl(Hot.Loop)]
        (t) =>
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
            }
        );
        return (World.Sum(speeds.Sum()), World.Sum(flows.Sum()));
    }
}
