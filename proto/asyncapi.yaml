# Written by `python -m hubweave_proto.contract`.
asyncapi: 3.0.0
info:
  title: Hubweave events
  version: 0.3.0
  description: What Hubweave publishes on NATS. The JetStream stream HUBWEAVE_EVENTS keeps it for replay.
defaultContentType: application/json
servers:
  compose:
    host: 127.0.0.1:4222
    protocol: nats
    security:
    - type: userPassword
channels:
  campaign:
    address: hubweave.campaign.{campaign}.{state}
    description: A campaign was accepted, made progress or ended. Every campaign ends exactly once.
    parameters:
      campaign:
        description: The campaign's ID.
      state:
        description: accepted, progress, completed, failed or cancelled.
    messages:
      CampaignChanged:
        payload:
          $ref: '#/components/schemas/CampaignChanged'
  design:
    address: hubweave.design.{campaign}.{design}
    description: A design was solved, or found to be impossible. The fields are those of designs.json.
    parameters:
      campaign:
        description: The campaign's ID.
      design:
        description: The design's ID.
    messages:
      DesignSolved:
        payload:
          $ref: '#/components/schemas/DesignSolved'
  criticality:
    address: hubweave.criticality.{campaign}.{design}
    description: A design's worst outages, of one element and of two. criticality.csv has them all.
    parameters:
      campaign:
        description: The campaign's ID.
      design:
        description: The design's ID.
    messages:
      WeakPointsFound:
        payload:
          $ref: '#/components/schemas/WeakPointsFound'
  kpi:
    address: hubweave.kpi.{campaign}.{design}.{disruption}
    description: A batch of runs was evaluated. Batches come in any order, and after a crash one may come twice.
    parameters:
      campaign:
        description: The campaign's ID.
      design:
        description: The design's ID.
      disruption:
        description: The name itself if it has only A-Z, a-z, 0-9, _ and -; else a token made from it. The body
          has the name.
    messages:
      BatchEvaluated:
        payload:
          $ref: '#/components/schemas/BatchEvaluated'
  summary:
    address: hubweave.summary.{campaign}.{design}.{disruption}
    description: A final row of summary.csv. The columns that depend on other designs follow in the ranking.
    parameters:
      campaign:
        description: The campaign's ID.
      design:
        description: The design's ID.
      disruption:
        description: The name itself if it has only A-Z, a-z, 0-9, _ and -; else a token made from it. The body
          has the name.
    messages:
      TrialSummarised:
        payload:
          $ref: '#/components/schemas/TrialSummarised'
  ranking:
    address: hubweave.ranking.{campaign}.{network}
    description: All of a network's designs for one case are tested, and here compared with each other.
    parameters:
      campaign:
        description: The campaign's ID.
      network:
        description: The network's name, and for any case but the base a hyphen and the case's. The name itself
          if it has only A-Z, a-z, 0-9, _ and -; else a token made from it. The body has the name.
    messages:
      NetworkRanked:
        payload:
          $ref: '#/components/schemas/NetworkRanked'
operations:
  sendCampaignChanged:
    action: send
    channel:
      $ref: '#/channels/campaign'
  sendDesignSolved:
    action: send
    channel:
      $ref: '#/channels/design'
  sendWeakPointsFound:
    action: send
    channel:
      $ref: '#/channels/criticality'
  sendBatchEvaluated:
    action: send
    channel:
      $ref: '#/channels/kpi'
  sendTrialSummarised:
    action: send
    channel:
      $ref: '#/channels/summary'
  sendNetworkRanked:
    action: send
    channel:
      $ref: '#/channels/ranking'
components:
  schemas:
    BatchEvaluated:
      description: A batch of runs was evaluated. Batches come in any order, and after a crash one may come twice.
      properties:
        format:
          const: 1
          type: integer
        campaign:
          pattern: ^[A-Za-z0-9_-]{1,64}$
          type: string
        network:
          type: string
        case:
          type: string
        design:
          type: string
        disruption:
          type: string
        batch:
          description: Unique for the design and disruption, counted from 0.
          type: integer
        first_run:
          type: integer
        runs:
          type: integer
        resilience:
          description: The mean over this batch alone, weighted as the summary is.
          type: number
        risk:
          description: The standard deviation over this batch alone.
          type: number
      required:
      - format
      - campaign
      - network
      - case
      - design
      - disruption
      - batch
      - first_run
      - runs
      - resilience
      - risk
      title: BatchEvaluated
      type: object
    CampaignChanged:
      description: A campaign was accepted, made progress or ended. Every campaign ends exactly once.
      properties:
        designs_done:
          type: integer
        designs_total:
          type: integer
        runs_done:
          type: integer
        runs_total:
          type: integer
        format:
          const: 1
          type: integer
        campaign:
          pattern: ^[A-Za-z0-9_-]{1,64}$
          type: string
        state:
          anyOf:
          - enum:
            - accepted
            - progress
            type: string
          - enum:
            - completed
            - failed
            - cancelled
            type: string
        time:
          format: date-time
          type: string
        reason:
          anyOf:
          - type: string
          - type: 'null'
          description: 'Why the campaign failed. On a progress event, why it starts again: drop its events so far.'
      required:
      - designs_done
      - designs_total
      - runs_done
      - runs_total
      - format
      - campaign
      - state
      - time
      - reason
      title: CampaignChanged
      type: object
    CostParts:
      description: The terms of (1), and those of suppliers and stock.
      properties:
        hub_fixed_cost:
          type: number
        hub_handling_cost:
          type: number
        lane_fixed_cost:
          type: number
        lane_transport_cost:
          type: number
        supplier_fixed_cost:
          type: number
        supplier_unit_cost:
          type: number
        holding_cost:
          type: number
        carbon_cost:
          type: number
      required:
      - hub_fixed_cost
      - hub_handling_cost
      - lane_fixed_cost
      - lane_transport_cost
      - supplier_fixed_cost
      - supplier_unit_cost
      - holding_cost
      - carbon_cost
      title: CostParts
      type: object
    DesignSolved:
      description: A design was solved, or found to be impossible. The fields are those of designs.json.
      properties:
        id:
          type: string
        network:
          type: string
        variant:
          enum:
          - basic
          - hyperconnected
          - reinforced
          - current
          - limited
          type: string
        parent:
          anyOf:
          - type: string
          - type: 'null'
        hub_count:
          anyOf:
          - type: integer
          - type: 'null'
        hub_rule:
          anyOf:
          - enum:
            - direct
            - relaxed
            type: string
          - type: 'null'
        status:
          enum:
          - optimal
          - feasible
          - infeasible
          - no_solution
          type: string
        reason:
          anyOf:
          - type: string
          - type: 'null'
        cost:
          anyOf:
          - type: number
          - type: 'null'
        bound:
          anyOf:
          - type: number
          - type: 'null'
        unavoidable_cost:
          type: number
        cost_without_hub_rule:
          anyOf:
          - type: number
          - type: 'null'
        cost_parts:
          anyOf:
          - $ref: '#/components/schemas/CostParts'
          - type: 'null'
        open_hubs:
          items:
            type: string
          type: array
        open_suppliers:
          items:
            type: string
          type: array
        sizes:
          additionalProperties:
            type: string
          type: object
        stock:
          additionalProperties:
            maximum: 1000000000000000.0
            minimum: 0
            type: number
          type: object
        lanes:
          items:
            $ref: '#/components/schemas/LaneFlow'
          type: array
        working_parts:
          anyOf:
          - $ref: '#/components/schemas/WorkingParts'
          - type: 'null'
        steps:
          items:
            $ref: '#/components/schemas/Step'
          type: array
        solve_seconds:
          type: number
        case:
          type: string
        shortfall:
          anyOf:
          - type: number
          - type: 'null'
        max_changes:
          anyOf:
          - type: integer
          - type: 'null'
        found_in:
          anyOf:
          - type: string
          - type: 'null'
        emissions:
          anyOf:
          - type: number
          - type: 'null'
        emission_parts:
          anyOf:
          - $ref: '#/components/schemas/EmissionParts'
          - type: 'null'
        stock_by_product:
          additionalProperties:
            additionalProperties:
              maximum: 1000000000000000.0
              minimum: 0
              type: number
            type: object
          type: object
        format:
          const: 1
          type: integer
        campaign:
          pattern: ^[A-Za-z0-9_-]{1,64}$
          type: string
        design:
          description: The same as `id`.
          type: string
        truncated:
          description: Its lists and maps, such as its lanes, were too long to send.
          type: boolean
      required:
      - id
      - network
      - variant
      - parent
      - hub_count
      - hub_rule
      - status
      - reason
      - cost
      - bound
      - unavoidable_cost
      - cost_without_hub_rule
      - cost_parts
      - open_hubs
      - open_suppliers
      - sizes
      - stock
      - lanes
      - working_parts
      - steps
      - solve_seconds
      - case
      - shortfall
      - max_changes
      - found_in
      - emissions
      - emission_parts
      - stock_by_product
      - format
      - campaign
      - design
      - truncated
      title: DesignSolved
      type: object
    Element:
      properties:
        kind:
          enum:
          - supplier
          - hub
          - lane
          type: string
        id:
          type: string
        to:
          anyOf:
          - type: string
          - type: 'null'
        mode:
          anyOf:
          - type: string
          - type: 'null'
      required:
      - kind
      - id
      - to
      - mode
      title: Element
      type: object
    EmissionParts:
      properties:
        production:
          type: number
        handling:
          type: number
        transport:
          type: number
      required:
      - production
      - handling
      - transport
      title: EmissionParts
      type: object
    LaneFlow:
      properties:
        from:
          type: string
        to:
          type: string
        flow:
          type: number
        mode:
          anyOf:
          - type: string
          - type: 'null'
        flows:
          additionalProperties:
            type: number
          type: object
      required:
      - from
      - to
      - flow
      - mode
      - flows
      title: LaneFlow
      type: object
    NetworkRanked:
      description: All of a network's designs for one case are tested, and here compared with each other.
      properties:
        network:
          type: string
        cheapest:
          anyOf:
          - type: string
          - type: 'null'
        lowest_expected_total_cost:
          anyOf:
          - type: string
          - type: 'null'
        target_resilience:
          anyOf:
          - type: number
          - type: 'null'
        cheapest_reaching_target:
          anyOf:
          - type: string
          - type: 'null'
        best_buy:
          anyOf:
          - type: string
          - type: 'null'
        contenders:
          items:
            type: string
          type: array
        case:
          type: string
        format:
          const: 1
          type: integer
        campaign:
          pattern: ^[A-Za-z0-9_-]{1,64}$
          type: string
        efficient:
          additionalProperties:
            items:
              type: string
            type: array
          description: For each disruption, the efficient designs.
          type: object
        efficient_with_emissions:
          additionalProperties:
            items:
              type: string
            type: array
          description: Likewise in cost, resilience and emissions, where those are given.
          type: object
        expected_total_cost:
          additionalProperties:
            type: number
          description: By design; needs a shortage cost and a rate.
          type: object
        regret:
          additionalProperties:
            anyOf:
            - type: number
            - type: 'null'
          description: In this case, of today's design and each case's cheapest; null where it has no cost.
          type: object
      required:
      - network
      - cheapest
      - lowest_expected_total_cost
      - target_resilience
      - cheapest_reaching_target
      - best_buy
      - contenders
      - case
      - format
      - campaign
      - efficient
      - efficient_with_emissions
      - expected_total_cost
      - regret
      title: NetworkRanked
      type: object
    Outage:
      description: What is left with one element out, or two.
      properties:
        elements:
          items:
            $ref: '#/components/schemas/Element'
          type: array
        service:
          type: number
        cut_off:
          items:
            type: string
          type: array
        extra_cost:
          anyOf:
          - type: number
          - type: 'null'
        time_to_survive:
          anyOf:
          - type: number
          - type: 'null'
        recovery_time:
          anyOf:
          - type: number
          - type: 'null'
        exposed:
          anyOf:
          - type: boolean
          - type: 'null'
        unmet_demand:
          anyOf:
          - type: number
          - type: 'null'
        unmet_demand_cost:
          anyOf:
          - type: number
          - type: 'null'
        products:
          additionalProperties:
            $ref: '#/components/schemas/ProductOutage'
          type: object
      required:
      - elements
      - service
      - cut_off
      - extra_cost
      - time_to_survive
      - recovery_time
      - exposed
      - unmet_demand
      - unmet_demand_cost
      - products
      title: Outage
      type: object
    ProductFigures:
      description: 'Bounds on what one product gets, however scarce capacity is split among products. They are means
        over the runs.


        At best it is served first. At worst it also bears all the loss that comes of sharing.'
      properties:
        resilience_low:
          type: number
        resilience_high:
          type: number
        unmet_demand_low:
          type: number
        unmet_demand_high:
          type: number
      required:
      - resilience_low
      - resilience_high
      - unmet_demand_low
      - unmet_demand_high
      title: ProductFigures
      type: object
    ProductOutage:
      description: One product in an outage. Every split that delivers the most value gives it a service in this
        range.
      properties:
        service_low:
          type: number
        service_high:
          type: number
        time_to_survive:
          anyOf:
          - type: number
          - type: 'null'
      required:
      - service_low
      - service_high
      - time_to_survive
      title: ProductOutage
      type: object
    Step:
      description: One change on the way from a reinforced design's parent, with what it costs and gains.
      properties:
        added_hubs:
          items:
            type: string
          type: array
        added_lanes:
          items:
            items:
              type: string
            type: array
          type: array
        removed_hubs:
          items:
            type: string
          type: array
        removed_lanes:
          items:
            items:
              type: string
            type: array
          type: array
        added_suppliers:
          items:
            type: string
          type: array
        removed_suppliers:
          items:
            type: string
          type: array
        sizes:
          additionalProperties:
            type: string
          type: object
        stock:
          additionalProperties:
            type: number
          type: object
        stock_by_product:
          additionalProperties:
            additionalProperties:
              type: number
            type: object
          type: object
        added_cost:
          type: number
        gain:
          type: number
        shortage_cost_saved:
          anyOf:
          - type: number
          - type: 'null'
      required:
      - added_hubs
      - added_lanes
      - removed_hubs
      - removed_lanes
      - added_suppliers
      - removed_suppliers
      - sizes
      - stock
      - stock_by_product
      - added_cost
      - gain
      - shortage_cost_saved
      title: Step
      type: object
    TrialSummarised:
      description: A final row of summary.csv. The columns that depend on other designs follow in the ranking.
      properties:
        network:
          type: string
        design:
          type: string
        variant:
          enum:
          - basic
          - hyperconnected
          - reinforced
          - current
          - limited
          type: string
        hub_count:
          anyOf:
          - type: integer
          - type: 'null'
        lane_count:
          anyOf:
          - type: integer
          - type: 'null'
        status:
          enum:
          - optimal
          - feasible
          - infeasible
          - no_solution
          type: string
        cost:
          anyOf:
          - type: number
          - type: 'null'
        bound:
          anyOf:
          - type: number
          - type: 'null'
        hub_fixed_cost:
          anyOf:
          - type: number
          - type: 'null'
        hub_handling_cost:
          anyOf:
          - type: number
          - type: 'null'
        lane_fixed_cost:
          anyOf:
          - type: number
          - type: 'null'
        lane_transport_cost:
          anyOf:
          - type: number
          - type: 'null'
        supplier_fixed_cost:
          anyOf:
          - type: number
          - type: 'null'
        supplier_unit_cost:
          anyOf:
          - type: number
          - type: 'null'
        holding_cost:
          anyOf:
          - type: number
          - type: 'null'
        carbon_cost:
          anyOf:
          - type: number
          - type: 'null'
        emissions:
          anyOf:
          - type: number
          - type: 'null'
        disruption:
          anyOf:
          - type: string
          - type: 'null'
        runs:
          anyOf:
          - type: integer
          - type: 'null'
        resilience:
          anyOf:
          - type: number
          - type: 'null'
        risk:
          anyOf:
          - type: number
          - type: 'null'
        resilience_low:
          anyOf:
          - type: number
          - type: 'null'
        resilience_high:
          anyOf:
          - type: number
          - type: 'null'
        worst_5_percent:
          anyOf:
          - type: number
          - type: 'null'
        lowest_service:
          anyOf:
          - type: number
          - type: 'null'
        worst_service:
          anyOf:
          - type: number
          - type: 'null'
        time_to_recover:
          anyOf:
          - type: number
          - type: 'null'
        recovered_share:
          anyOf:
          - type: number
          - type: 'null'
        unmet_demand:
          anyOf:
          - type: number
          - type: 'null'
        expected_shortage_cost:
          anyOf:
          - type: number
          - type: 'null'
        worst_run:
          anyOf:
          - type: integer
          - type: 'null'
        parent:
          anyOf:
          - type: string
          - type: 'null'
        gain:
          anyOf:
          - type: number
          - type: 'null'
        gain_low:
          anyOf:
          - type: number
          - type: 'null'
        gain_high:
          anyOf:
          - type: number
          - type: 'null'
        hub_rule:
          anyOf:
          - enum:
            - direct
            - relaxed
            type: string
          - type: 'null'
        hub_utilisation:
          anyOf:
          - type: number
          - type: 'null'
        container_distance:
          anyOf:
          - type: number
          - type: 'null'
        mean_distance:
          anyOf:
          - type: number
          - type: 'null'
        longest_distance:
          anyOf:
          - type: number
          - type: 'null'
        reason:
          anyOf:
          - type: string
          - type: 'null'
        run_weight:
          anyOf:
          - type: number
          - type: 'null'
        unmet_demand_low:
          anyOf:
          - type: number
          - type: 'null'
        unmet_demand_high:
          anyOf:
          - type: number
          - type: 'null'
        case:
          type: string
        gain_on_current:
          anyOf:
          - type: number
          - type: 'null'
        gain_on_current_low:
          anyOf:
          - type: number
          - type: 'null'
        gain_on_current_high:
          anyOf:
          - type: number
          - type: 'null'
        products:
          additionalProperties:
            $ref: '#/components/schemas/ProductFigures'
          type: object
        format:
          const: 1
          type: integer
        campaign:
          pattern: ^[A-Za-z0-9_-]{1,64}$
          type: string
      required:
      - network
      - design
      - variant
      - hub_count
      - lane_count
      - status
      - cost
      - bound
      - hub_fixed_cost
      - hub_handling_cost
      - lane_fixed_cost
      - lane_transport_cost
      - supplier_fixed_cost
      - supplier_unit_cost
      - holding_cost
      - carbon_cost
      - emissions
      - disruption
      - runs
      - resilience
      - risk
      - resilience_low
      - resilience_high
      - worst_5_percent
      - lowest_service
      - worst_service
      - time_to_recover
      - recovered_share
      - unmet_demand
      - expected_shortage_cost
      - worst_run
      - parent
      - gain
      - gain_low
      - gain_high
      - hub_rule
      - hub_utilisation
      - container_distance
      - mean_distance
      - longest_distance
      - reason
      - run_weight
      - unmet_demand_low
      - unmet_demand_high
      - case
      - gain_on_current
      - gain_on_current_low
      - gain_on_current_high
      - products
      - format
      - campaign
      title: TrialSummarised
      type: object
    WeakPointsFound:
      description: A design's worst outages, of one element and of two. criticality.csv has them all.
      properties:
        format:
          const: 1
          type: integer
        campaign:
          pattern: ^[A-Za-z0-9_-]{1,64}$
          type: string
        design:
          type: string
        case:
          type: string
        singles:
          items:
            $ref: '#/components/schemas/Outage'
          type: array
        pairs:
          items:
            $ref: '#/components/schemas/Outage'
          type: array
        exposed:
          description: Those that lose most before the part is back, without `cut_off`.
          items:
            $ref: '#/components/schemas/Outage'
          type: array
        truncated:
          description: The cut-off customers were too many to send.
          type: boolean
      required:
      - format
      - campaign
      - design
      - case
      - singles
      - pairs
      - exposed
      - truncated
      title: WeakPointsFound
      type: object
    WorkingParts:
      description: Among how many of a design's most loaded parts a count of failures is drawn.
      properties:
        suppliers:
          minimum: 0
          type: integer
        hubs:
          minimum: 0
          type: integer
        lanes:
          minimum: 0
          type: integer
      required:
      - suppliers
      - hubs
      - lanes
      title: WorkingParts
      type: object
