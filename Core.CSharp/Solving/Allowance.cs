namespace Porekin.Core.Solving;

/// <summary>
/// The memory that a job may take on each host. It makes a solve leaner until it fits, and refuses one that cannot before it has
/// cost any time. Every rank asks at once.
/// </summary>
/// <param name="Limit">In bytes.</param>
/// <param name="World">The ranks, which share it with the others on their host.</param>
/// <param name="Threads">Of each rank.</param>
internal sealed record Allowance(double Limit, World World, int Threads)
{
    /// <summary>What .NET, the compiled code and the libraries take, and each thread's buffers.</summary>
    private const double RuntimeBytes = 115e6,
        ThreadBytes = 9e6;

    /// <summary>What a rank takes whatever its image.</summary>
    public double Overhead { get; init; } = RuntimeBytes + Threads * ThreadBytes;

    /// <summary>What this rank holds beside the solve.</summary>
    public double Held { get; private init; }

    /// <summary>Whether the user set the limit. If not, it is what the machine has.</summary>
    private bool IsGiven { get; init; }

    /// <summary>By default, what is free.</summary>
    public static Allowance Of(double? given, World world, int threads)
    {
        double limit = -world.Max(-Math.Min(given ?? MachineMemory.Free(world.RanksOnHost), MachineMemory.Limit));
        return Within(limit, world, threads) with { IsGiven = limit == given };
    }

    /// <summary>For a forecast, which may be for another machine.</summary>
    public static Allowance Within(double limit, World world, int threads) => new(limit, world, threads);

    public Allowance Holding(double bytes) => this with { Held = Held + bytes };

    /// <summary>What the most heavily loaded host will hold, if this rank holds so many bytes more.</summary>
    public double Needed(double bytes) => World.Max((Overhead + Held + bytes) * World.RanksOnHost);

    public double Needed(SolvePlan plan) => plan.Space.Percolates ? Needed(plan.Bytes(plan.Space.OwnCounts, Threads)) : 0;

    public bool Fits(SolvePlan plan) => Needed(plan) <= Limit;

    /// <summary>The fastest form of a plan that fits, or else its leanest.</summary>
    public SolvePlan Fit(SolvePlan plan)
    {
        while (!Fits(plan) && plan.Leaner is { } leaner)
            plan = leaner;
        return plan;
    }

    /// <summary>The same, but it must fit.</summary>
    public SolvePlan Require(SolvePlan plan)
    {
        RequireNumbers(plan);
        plan = Fit(plan);
        return Fits(plan)
            ? plan
            : throw new InputException(new Advice($"{Shortage(Needed(plan), plan.Frame, 1, "")} {plan.Cheaper} may need less."));
    }

    /// <summary>How many more steps than it has planned a solve has room to remember.</summary>
    public double SpareSteps(SolvePlan plan) =>
        Math.Max(0, Limit - Needed(plan)) / World.Max(plan.StepBytes(plan.Space.OwnCounts) * World.RanksOnHost);

    public static void RequireNumbers(SolvePlan plan)
    {
        if (plan.Space.World.Any(plan.Walls.Cells(plan.Space.OwnCounts) > Array.MaxLength))
            throw new InputException(
                new Advice(
                    $"One rank cannot number more than 2 billion pore voxels. Use more ranks, or take a part with {SettingName.Crop}."
                )
            );
    }

    /// <summary>The crop is in the image's own voxels, each of which the frame has split <paramref name="refine"/> times.</summary>
    public Advice Shortage(double needed, Frame frame, int refine, string causes)
    {
        double overhead = World.Max(Overhead * World.RanksOnHost),
            share = (Limit - overhead) / (needed - overhead),
            shrink = Math.Pow(0.7 * share, 1.0 / frame.Dimensions) / refine;
        var fits = frame.ToImageAxes(Int3.From(axis => Math.Max(1, (int)(frame.Sample.Size[axis] * shrink))));
        string has = MachineMemory.Describe(Limit);
        Advice limit = IsGiven ? new($"{SettingName.Memory} allows {has}") : new($"{has} is all there is"),
            cure =
                share > 0 && share < 1
                    ? new(
                        $"A {SettingName.Crop} of about {fits} voxels would fit as it is, or ranks spread over {Math.Ceiling(1 / share)} such machines."
                    )
                    : new($"No image runs in under {MachineMemory.Describe(overhead)}.");
        return new Advice($"This run needs about {MachineMemory.Describe(needed)} of memory, and {limit}.{causes} {cure}");
    }
}
