$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  count: {type: integer, minimum: 1}
  several: {type: integer, minimum: 2}
  size: {type: integer, minimum: 4}
  positive: {type: number, exclusiveMinimum: 0}
  non_negative: {type: number, minimum: 0}
  fraction: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  name: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"}
  counts: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/count"}}
  sizes: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/size"}}
  positives: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/positive"}}
  non_negatives: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/non_negative"}}
  datasets:
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [breast-cancer, australian, ionosphere, iris, segment, heart, glass]}
  families:
    enum: [paper, dense factor, factor form, singular, condition 1e4, condition 1e8]
  family_sizes:
    type: object
    propertyNames: {$ref: "#/$defs/families"}
    additionalProperties: {type: array, uniqueItems: true, items: {$ref: "#/$defs/size"}}

type: object
additionalProperties: false
properties:
  name: {$ref: "#/$defs/name"}
  seed: {type: integer, minimum: 0}
  data_mirror: {type: [string, "null"]}
  offline: {type: boolean}
  allow_stand_ins: {type: boolean}
  libsvm_url: {type: string, pattern: "^https?://"}
  download_timeout: {$ref: "#/$defs/positive"}
  download_attempts: {$ref: "#/$defs/count"}
  own_datasets:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [path]
      properties:
        path: {type: string}
        target: {type: string}
        ignore: {type: array, items: {type: string}}
        encoding: {type: string}
        delimiter: {type: string}
        decimal: {enum: [".", ","]}
        header_line: {type: integer, minimum: 0}
        sheet: {type: string}

  simplex:
    type: object
    additionalProperties: false
    properties:
      sizes: {$ref: "#/$defs/sizes"}
      instances: {$ref: "#/$defs/count"}
      tolerances: {$ref: "#/$defs/positives"}
      matching:
        type: object
        additionalProperties: false
        properties:
          size: {$ref: "#/$defs/size"}
          alphas: {$ref: "#/$defs/positives"}
          problems: {$ref: "#/$defs/count"}
          tolerance: {$ref: "#/$defs/positive"}
      draws: {type: integer, minimum: 20}
      max_iter: {$ref: "#/$defs/count"}

  barzilai_borwein:
    type: object
    additionalProperties: false
    properties:
      sizes: {$ref: "#/$defs/sizes"}
      conditions: {$ref: "#/$defs/sizes"}
      instances: {$ref: "#/$defs/count"}
      draws: {type: integer, minimum: 20}
      slow_draws: {$ref: "#/$defs/several"}
      speed_size: {$ref: "#/$defs/size"}

  fixed_point:
    type: object
    additionalProperties: false
    properties:
      datasets: {$ref: "#/$defs/datasets"}
      folds: {$ref: "#/$defs/several"}
      members: {$ref: "#/$defs/several"}
      repeats: {$ref: "#/$defs/count"}
      sweeps: {$ref: "#/$defs/several"}
      theorem_sweeps: {type: integer, minimum: 100}
      assumptions:
        type: object
        additionalProperties: false
        properties:
          l1_bound: {$ref: "#/$defs/positive"}
          diversity: {type: [number, "null"], minimum: 0}
          penalties: {$ref: "#/$defs/non_negatives"}
          step: {$ref: "#/$defs/positive"}
          armijo_initial: {$ref: "#/$defs/positive"}
          armijo_shrink: {$ref: "#/$defs/fraction"}
          armijo_decrease: {$ref: "#/$defs/fraction"}
          bounded: {type: boolean}

  splitting:
    type: object
    additionalProperties: false
    properties:
      size: {$ref: "#/$defs/size"}
      side: {$ref: "#/$defs/size"}
      picture_side: {$ref: "#/$defs/size"}
      dual_steps: {$ref: "#/$defs/positives"}
      accuracy: {$ref: "#/$defs/fraction"}
      max_iter: {$ref: "#/$defs/count"}
      study_iterations: {type: integer, minimum: 100}
      cost_shape: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/$defs/size"}}

  frank_wolfe:
    type: object
    additionalProperties: false
    properties:
      draws: {$ref: "#/$defs/count"}
      base:
        type: object
        additionalProperties: false
        properties:
          samples: {$ref: "#/$defs/size"}
          noise: {$ref: "#/$defs/positive"}
          dimension: {$ref: "#/$defs/count"}
      levels:
        type: object
        additionalProperties: false
        properties:
          samples: {$ref: "#/$defs/sizes"}
          neighbors: {$ref: "#/$defs/counts"}
          noise: {$ref: "#/$defs/positives"}
          dimension: {$ref: "#/$defs/counts"}
      speed_samples: {type: integer, minimum: 10}

  speed:
    type: object
    additionalProperties: false
    properties:
      sizes: {$ref: "#/$defs/family_sizes"}
      pilots:
        type: object
        propertyNames: {$ref: "#/$defs/families"}
        additionalProperties: {$ref: "#/$defs/size"}
      cap: {$ref: "#/$defs/positive"}

  benchmark:
    type: object
    additionalProperties: false
    properties:
      sizes: {$ref: "#/$defs/family_sizes"}
      cap: {$ref: "#/$defs/positive"}

  portfolio:
    type: object
    additionalProperties: false
    properties:
      start: {type: string, pattern: "^\\d{4}-\\d{2}-\\d{2}$"}
      costs: {$ref: "#/$defs/non_negatives"}
      window: {$ref: "#/$defs/size"}
      holding: {$ref: "#/$defs/count"}
      risk_aversion: {$ref: "#/$defs/non_negative"}
      upper: {type: number, minimum: 0.05, maximum: 1}

  estimator:
    type: object
    additionalProperties: false
    properties:
      datasets: {$ref: "#/$defs/datasets"}
      folds: {$ref: "#/$defs/several"}
      members: {$ref: "#/$defs/several"}
      limits: {$ref: "#/$defs/counts"}
      prediction_rows: {$ref: "#/$defs/count"}
