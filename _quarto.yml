# The same chapters as nbs/_toc.yml, for Quarto. Jupyter Book is the renderer we test.
project:
  type: website
  render:
    - nbs/**/*.ipynb
    - nbs/**/*.md

execute:
  enabled: true

website:
  title: boxlit
  sidebar:
    contents:
      - nbs/index.ipynb
      - section: Using it
        contents:
          - nbs/guide/first_steps.ipynb
          - nbs/guide/which_test.ipynb
          - nbs/guide/examples.ipynb
          - nbs/plots.ipynb
          - nbs/guide/non_normal.ipynb
          - nbs/guide/scale.ipynb
          - nbs/guide/accuracy.ipynb
      - section: The theory
        contents:
          - nbs/theory/moments.ipynb
          - nbs/theory/stirling.ipynb
          - nbs/theory/expansion.ipynb
          - nbs/theory/approximations.ipynb
          - nbs/theory/series.ipynb
          - nbs/theory/transform.ipynb
          - nbs/theory/saddle.ipynb
          - nbs/theory/inversion.ipynb
          - nbs/theory/quantiles.ipynb
          - nbs/theory/many_points.ipynb
          - nbs/theory/validity.ipynb
          - nbs/theory/distribution.ipynb
          - nbs/theory/arguments.ipynb
          - nbs/theory/seeds.ipynb
      - section: The criteria
        contents:
          - nbs/criteria/likelihood.ipynb
          - nbs/criteria/equal_covariances.ipynb
          - nbs/criteria/patterns.ipynb
          - nbs/criteria/independence.ipynb
          - nbs/criteria/linear_hypothesis.ipynb
          - nbs/criteria/sphericity.ipynb
          - nbs/criteria/repeated_measures.ipynb
          - nbs/criteria/symmetry.ipynb
          - nbs/criteria/equal_populations.ipynb
          - nbs/criteria/given_covariance.ipynb
          - nbs/null.ipynb
          - nbs/criteria/kurtosis.ipynb
          - nbs/criteria/bootstrap.ipynb
          - nbs/theory/log_determinant.ipynb
      - section: The five papers
        contents:
          - nbs/papers/ledger.ipynb
          - nbs/papers/second_routes.ipynb
          - nbs/papers/hartley.ipynb
          - nbs/papers/wald_brookner_exact.ipynb
          - nbs/papers/wald_brookner_series.ipynb
          - nbs/papers/box_covariances.ipynb
          - nbs/papers/box_rivals.ipynb
          - nbs/papers/box_tables.ipynb
          - nbs/papers/box_independence.ipynb
          - nbs/papers/roy.ipynb
          - nbs/papers/gleser_olkin.ipynb
          - nbs/papers/errata.ipynb
      - section: From a table to a result
        contents:
          - nbs/guide/tour.ipynb
          - nbs/tables/aliases.ipynb
          - nbs/tables/cells.ipynb
          - nbs/tables/labels.ipynb
          - nbs/tables/table.ipynb
          - nbs/tables/containers.ipynb
          - nbs/tables/pandas_frames.ipynb
          - nbs/tables/other_frames.ipynb
          - nbs/tables/roles.ipynb
          - nbs/tables/doubts.ipynb
          - nbs/tables/long_form.ipynb
          - nbs/tables/effects.ipynb
          - nbs/tables/stacks.ipynb
          - nbs/tables/samples.ipynb
          - nbs/tables/blocks.ipynb
          - nbs/tables/chunks.ipynb
          - nbs/tables/figures.ipynb
          - nbs/data/roots.ipynb
          - nbs/data/summary.ipynb
          - nbs/data/from_rows.ipynb
          - nbs/data/published.ipynb
          - nbs/data/needs.ipynb
          - nbs/data/summarising.ipynb
          - nbs/data/from_chunks.ipynb
          - nbs/data/reading.ipynb
          - nbs/data/scatter.ipynb
          - nbs/data/contrasts.ipynb
          - nbs/data/examples.ipynb
          - nbs/criteria/arguments.ipynb
          - nbs/criteria/conclusion.ipynb
          - nbs/results/report.ipynb
          - nbs/results/result.ipynb
          - nbs/results/kurtosis.ipynb
      - section: Reference
        contents:
          - nbs/guide/reference.ipynb
          - nbs/bibliography.md
          - nbs/guide/contributing.md
          - nbs/criteria/equal_means.ipynb
          - nbs/api.ipynb
          - nbs/command.ipynb
          - nbs/theory/caution.ipynb
          - nbs/book.ipynb
          - nbs/messages.ipynb
          - nbs/docstrings.ipynb
