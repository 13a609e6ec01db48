format: jb-book
root: notebooks/introduction/welcome
parts:
  - caption: Foundations
    numbered: 1
    chapters:
      - file: notebooks/survey/risk_measures
      - file: notebooks/survey/maxima
      - file: notebooks/survey/thresholds
      - file: notebooks/survey/heavy_tails
      - file: notebooks/survey/hill_weissman
      - file: notebooks/survey/choosing_k
      - file: notebooks/survey/kernels
      - file: notebooks/survey/transformations
      - file: notebooks/survey/volatility
      - file: notebooks/survey/portfolios
  - caption: Inside the sample
    numbered: 1
    chapters:
      - file: notebooks/champernowne_quantiles/theory
        sections:
          - file: notebooks/champernowne_quantiles/replication
      - file: notebooks/harrell_davis/theory
        sections:
          - file: notebooks/harrell_davis/replication
      - file: notebooks/bootstrap_weights/theory
        sections:
          - file: notebooks/bootstrap_weights/replication
      - file: notebooks/bias_corrected_cdf/theory
        sections:
          - file: notebooks/bias_corrected_cdf/replication
  - caption: Beyond the sample
    numbered: 1
    chapters:
      - file: notebooks/cross_validated_tails/theory
        sections:
          - file: notebooks/cross_validated_tails/replication
      - file: notebooks/perturbed_gpd/theory
        sections:
          - file: notebooks/perturbed_gpd/replication
      - file: notebooks/heavy_tailed_mean/theory
        sections:
          - file: notebooks/heavy_tailed_mean/replication
  - caption: In practice
    numbered: 1
    chapters:
      - file: notebooks/practice/comparison
      - file: notebooks/practice/real_data
      - file: notebooks/practice/default
      - file: notebooks/practice/own_estimator
      - file: notebooks/practice/clusters
      - file: notebooks/practice/policy_limits
      - file: notebooks/practice/questions
      - file: notebooks/practice/model_fit
      - file: notebooks/practice/covariates
      - file: notebooks/practice/changing_tail
      - file: notebooks/practice/report
  - caption: Coursework
    chapters:
      - file: notebooks/coursework/instructors
      - file: notebooks/coursework/set1_quantiles
      - file: notebooks/coursework/set2_smoothing
      - file: notebooks/coursework/set3_extremes
      - file: notebooks/coursework/set4_second_order
      - file: notebooks/coursework/set5_means
      - file: notebooks/coursework/set6_capstone
      - file: notebooks/coursework/set7_real_data
      - file: notebooks/coursework/set8_theory
      - file: notebooks/coursework/set9_covariates
      - file: notebooks/coursework/examination
  - caption: Findings
    numbered: 1
    chapters:
      - file: notebooks/findings/scoreboard
      - file: notebooks/findings/errata
  - caption: Reference
    chapters:
      - file: book/manual
      - file: book/notation
      - file: book/glossary
      - file: book/performance
      - file: book/api/index
        sections:
          - file: book/api/quantiles
          - file: book/api/tails
          - file: book/api/smoothing
          - file: book/api/risk
          - file: book/api/warnings
          - file: book/api/study
      - file: book/references
