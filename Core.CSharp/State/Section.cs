using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.State;

/// <summary>A kinetic solution, for the code that plots it or starts another solve from it.</summary>
internal sealed record StateVector(StateLayout Layout, StoredState Values);

/// <summary>
/// A run of the kinetic state whose items are all of one kind, each owned by a cell. It says what its values mean, so that the
/// solver need not know. Each method works on the items of the cells from start to end, and threads take different ranges.
/// </summary>
internal abstract class Section<T>(Placement place, int count)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Placement Place => place;

    public int Count => count;

    /// <summary>For each value of an item, what its residual is multiplied by, so that a plain norm weighs it by its flux.</summary>
    public abstract double[] Scales { get; }

    /// <summary>For each of an item's values that hold density, which come first, the mass flux behind its scaled residual.</summary>
    public abstract T[] MassFluxes { get; }

    /// <summary>Whether a sweep adds to these values, which must then start at zero.</summary>
    public virtual bool IsSummed => true;

    /// <summary>Whether a sweep gives this value of an item anew. If not, it gives the change.</summary>
    public abstract bool IsReplaced(int value);

    /// <summary>Adds the mass that a scaled residual leaves unbalanced to each cell's, and the momentum if there is room for it.</summary>
    public abstract void AddSources(NativeSpan<T> residual, NativeSpan<float> mass, NativeSpan<float> force, int start, int end);

    /// <summary>Adds to each item its equilibrium with some moments, which are those of the cells from start to end.</summary>
    public abstract void AddEquilibrium(NativeSpan<T> state, NativeSpan<T> moments, int start, int end);

    /// <summary>The scaled residual times the adjoint solution, which is the state with its velocities reversed.</summary>
    public abstract double WeightedResidual(NativeSpan<T> state, NativeSpan<T> residual, int start, int end);

    /// <summary>
    /// Guesses from the same section of another solution on this mesh. The density hardly depends on the mean free path.
    /// The flow does, by about <paramref name="flowRatio"/>.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public virtual void Guess(NativeSpan<T> state, StateVector known, Placement from, double flowRatio, int start, int end)
    {
        var (first, last) = place.ItemsOf(start, end);
        for (int item = first, moments = Math.Min(place.Stride, from.Stride); item < last; item++)
        {
            for (int moment = 0; moment < moments; moment++)
                state[place.IndexOf(item) + moment] = T.CreateTruncating(
                    known.Values[from.IndexOf(item) + moment] * (moment == KineticModel.Density ? 1 : flowRatio)
                );
        }
    }

    /// <summary>Sets items that are zero to equilibrium with their cells.</summary>
    public void Equilibrate(NativeSpan<T> state, int start, int end) =>
        AddEquilibrium(state, state.Slice(KineticModel.IndexOf(start), KineticModel.IndexOf(end - start)), start, end);

    /// <summary>u · u of two items that hold moments.</summary>
    [MethodImpl(Hot.Inline)]
    protected static double FlowProduct(NativeSpan<T> a, NativeSpan<T> b, long item) =>
        double.CreateTruncating(a[item + 1] * b[item + 1] + a[item + 2] * b[item + 2] + a[item + 3] * b[item + 3]);
}
