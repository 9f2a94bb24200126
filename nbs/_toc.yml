format: jb-book
root: index
parts:
  - caption: Using it
    chapters:
      - file: guide/first_steps
      - file: guide/which_test
      - file: guide/examples
      - file: plots
      - file: guide/non_normal
      - file: guide/scale
      - file: guide/accuracy
  - caption: The theory
    chapters:
      - file: theory/moments
      - file: theory/stirling
      - file: theory/expansion
      - file: theory/approximations
      - file: theory/series
      - file: theory/transform
      - file: theory/saddle
      - file: theory/inversion
      - file: theory/quantiles
      - file: theory/many_points
      - file: theory/validity
      - file: theory/distribution
      - file: theory/arguments
      - file: theory/seeds
  - caption: The criteria
    chapters:
      - file: criteria/likelihood
      - file: criteria/equal_covariances
      - file: criteria/patterns
      - file: criteria/independence
      - file: criteria/linear_hypothesis
      - file: criteria/sphericity
      - file: criteria/repeated_measures
      - file: criteria/symmetry
      - file: criteria/equal_populations
      - file: criteria/given_covariance
      - file: "null"
      - file: criteria/kurtosis
      - file: criteria/bootstrap
      - file: theory/log_determinant
  - caption: The five papers
    chapters:
      - file: papers/ledger
      - file: papers/second_routes
      - file: papers/hartley
      - file: papers/wald_brookner_exact
      - file: papers/wald_brookner_series
      - file: papers/box_covariances
      - file: papers/box_rivals
      - file: papers/box_tables
      - file: papers/box_independence
      - file: papers/roy
      - file: papers/gleser_olkin
      - file: papers/errata
  - caption: From tables to summaries
    chapters:
      - file: data/columns
      - file: data/samples
      - file: data/published
      - file: data/summary
      - file: data/reading
      - file: data/scatter
      - file: data/long_form
      - file: data/result
      - file: data/examples
  - caption: Reference
    chapters:
      - file: guide/reference
      - file: bibliography
      - file: guide/contributing
      - file: criteria/equal_means
      - file: api
      - file: command
      - file: theory/caution
      - file: book
